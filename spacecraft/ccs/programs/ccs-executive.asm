; The trap table, start-up, and what the computer does when it is not interrupted.
;
; An interrupt executes the word at the address of its level. If that jumps, interrupts stay off until RTI.

        .region "trap table"
        JMP  on_error
        JMP  start_up
        JMP  on_power_low
        JMP  on_power_code
        JMP  on_silence
        JMP  on_rf_change
        JMP  on_alarm
        .repeat 25                      ; a frame from Earth has only to end the wait
        NOP
        .end

        .region "executive"
start_up:
        PRT  1                          ; the first quarter holds nothing but code
        MKL  levels_used
        STOP backup_timer
        STA  rf_timer
        LDI  sequence_start
        STA  first_word
        WITH reset_time, load_time
        WITH reset_timer, store_time
        JMP  watch_heartbeat
        JMP  work_out_period
        JMP  heard_from_earth
resume: JMP  look_ahead
        JMP  set_alarm

; A long frame takes over a second to check, so that is done here, where the sequencer can interrupt.
idle:   DSI
        INP  frame_words
        JNZ  decode
        WAI
        JMP  idle

; The computer has met a word that is no instruction, or has written to its own code. It cannot trust
; its sequence, so it leaves that to the other computer. The third time, it stops for good.
on_error:
        STL  error_place
        INC  errors
        LDI  to_memory                  ; a half-built command would spoil the report
        NOT
        OUT  send
        LDI  0
        OUT  hold
        OUT  frame_done
        PUT  program_error
        PASS error_place
        LDA  errors
        SBI  3
        JPL  give_up
        PUT  0
        SEND to_log
        CLR  sequence_words
        JMP  resume
give_up:
        PUT  1
        SEND to_log
        HLT

levels_used:    .word 0xFC
never:          .word 0xFFFF            ; as the first word of a time
low_16:         .word 0xFFFF
