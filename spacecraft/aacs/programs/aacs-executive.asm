; The trap table, start-up and the heartbeat.

        .computer aacs

        .region "trap table"
        HLT                             ; an error stops the heartbeat, and the CCS starts the spare
        JMP  start_up
        NOP
        NOP
        JMP  on_minute
        NOP
        JMP  on_cycle                   ; an axis has reached the limit
        NOP
        JMP  on_turn
        JMP  on_point
        JMP  on_warm
        JMP  on_star
        .repeat 5
        NOP
        .end
        JMP  on_cycle
        JMP  on_beat
        .repeat 13
        NOP
        .end

        .region "executive"
; A computer that has just been started knows nothing of what the other did, and takes the craft to Earth.
start_up:
        PRT  1
        MKL  orders_and_limit
        CLR  has_settled
        CLR  has_moved
        CLR  strikes
        CLR  news
        LXI  2
clear_axis:
        LDI  0
        SAX  rate
        OUT  sensor_bias
        JXD  clear_axis
        JMP  control
idle:   WAI
        JMP  idle

orders_and_limit:       .word 0xF50
beat_only:              .word 1 << beat_level - 16
beat_and_cycle:         .word 1 << beat_level - 16 | 1 << cycle_level - 16

        .region "heartbeat"
; The heartbeat is withheld unless the arithmetic works.
on_beat:
        LDA  test_pattern
        ROL  1
        ADD  test_pattern
        NOT
        JNZ  give_up
        LDI  0
        SWP  news
        JNZ  send_code
        LDI  heartbeat
send_code:
        OUT  power_code
        RTI

give_up:
        LDI  omen
        OUT  power_code
        HLT

test_pattern:           .word 0x15555
