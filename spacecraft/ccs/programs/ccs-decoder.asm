; The command decoder. A frame is a sync word, a heading, the arguments, and a CRC-32 of all but the
; sync word. The heading has the craft in its top bit, then the opcode, then the number of arguments.

        .region "command decoder"
decode: ENI
        STA  frame_left
        INP  frame_word
        CMP  sync_word
        JNZ  damaged
        LDA  frame_left
        SBI  3
        JLE  damaged
        STA  frame_left
        LDA  low_16
        STA  crc_high
        STA  crc_low
check_word:
        INP  frame_word                 ; the first byte goes in at the low end
        STA  crc_work
        ANI  0xFF
        SHL  8
        SWP  crc_work
        SHR  8
        IOR  crc_work
        XOR  crc_low
        STA  crc_low
        LDI  4
        STA  nibbles
check_nibble:
        LDA  crc_low
        ANI  15
        SHL  1
        ADI  crc_table
        STA  crc_row
        LDA  crc_high
        ANI  15
        SHL  12
        SWP  crc_low
        SHR  4
        IOR  crc_low
        STA  crc_low
        LDS  crc_row
        SWP  crc_high
        SHR  4
        XOR  crc_high
        STA  crc_high
        LDN  crc_row
        XOR  crc_low
        STA  crc_low
        DSZ  nibbles
        JMP  check_nibble
        DSZ  frame_left
        JMP  check_word
        INP  frame_word
        XOR  crc_high
        CMP  low_16
        JNZ  damaged
        INP  frame_word
        XOR  crc_low
        CMP  low_16
        JNZ  damaged

        DSI                             ; the rest shares its variables with the sequencer
        LDI  1
        OUT  frame_place
        INP  frame_word
        STA  heading
        SHR  15
        STA  work
        INP  craft_bit
        CMP  work
        JNZ  not_ours
        LDA  heading
        SHL  3
        SHR  3
        JMP  look_up
        JMI  unknown
        LDI  frame_fetch
        STA  fetch
        JMP  gather
        JMP  read_clock
        JMP  heard_from_earth
        INC  accepted
        TELL commands_accepted_channel, accepted
        LDI  from_earth
        JMP  execute
        JMP  set_alarm
        JMP  frame_finished

damaged:
        DSI
        LDI  damaged_frame
        JMP  reject
not_ours:
        LDI  other_craft
        JMP  reject
unknown:
        LDI  no_such_command
reject: OUT  data
        SEND to_log
        INC  rejected
        TELL commands_rejected_channel, rejected
frame_finished:
        OUT  frame_done
        JMP  idle

frame_fetch:
        INP  frame_word
        RET

sync_word:      .word 0xEB90

; What each four bits that leave the CRC feed back into it.
crc_table:
        .repeat 16, n
@row = (n & 1) * 0x1DB71064 ^ (n >> 1 & 1) * 0x3B6E20C8 ^ (n >> 2 & 1) * 0x76DC4190 ^ (n >> 3) * 0xEDB88320
        .word @row >> 16, @row & 0xFFFF
        .end
