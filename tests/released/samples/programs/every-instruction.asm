; Every instruction, directive, built-in macro and predefined name. It runs on fds-b.
; Each KEEP stores RA in the next word of "results", and its comment says what that must be.
        .include "macros.asm"

seven = (1 + 2) * 3 - 4 / 2
mixed = (0x1F % 0b1100 << 4 >> 1 | 0x100) ^ 3 & ~1

.macro KEEP
        AML  out, 1
.end

.macro COUNT_DOWN register              ; to zero
@again: MCX  register, -1
        JMP  @again
.end

        .region "program"
start:  SET  out, results
        ABS  seven
        KEEP                            ; gives 0007
        abs  MIXED
        KEEP                            ; gives 013A

        MOVE value, pattern
        ADD  value
        KEEP                            ; gives 4B86
        SKC
        ABS  0
        ADD  #127
        KEEP                            ; gives 4C05
        SNC
        ABS  0
        SUB  value
        KEEP                            ; gives A642
        SNC
        ABS  2                          ; there was a borrow
        SUB  #1
        KEEP                            ; gives 0001
        SKC
        MRD  pattern
        AND  #0x0F
        KEEP                            ; gives 0003
        LOR  #0x51
        KEEP                            ; gives 0053
        LXR  value
        KEEP                            ; gives A590

        SKN
        ABS  0
        SKP
        SLS  4
        KEEP                            ; gives 5900
        SKP
        ABS  0
        SKN
        SRS  3
        KEEP                            ; gives 0B20
        SNZ
        ABS  1
        SKZ
        LOR  #4
        KEEP                            ; gives 0B24
        ABS  0
        SKZ
        ABS  1
        SNZ
        LOR  #8
        SKE  #8
        ABS  0
        SKE  value
        LOR  #1
        KEEP                            ; gives 0009
        MRD  pattern
        ARS  4
        KEEP                            ; gives FA5C

        ABS  0x123
        XAB
        MRD  pattern
        LRR  4
        KEEP                            ; gives 3A5C
        LLS  8
        KEEP                            ; gives 5C30
        LRS  12
        KEEP                            ; gives 0005
        XAB
        KEEP                            ; gives C301

        EXC  borrowed
        KEEP                            ; gives 0ABC
        WAT  3
        JMP  double
        KEEP                            ; gives 1578

        SET  at, squares + 3
        AMR  at, -2
        KEEP                            ; gives 0009
        AMR  at
        KEEP                            ; gives 0001
        SET  value, 8
        MCX  value, 7
        MCX  value, -8
        MCX  value, -7                  ; reaches zero, and skips
        JMP  done
        INC  value
        KEEP                            ; gives 0001
        SET  value, 3
        COUNT_DOWN value
        INC  value
        KEEP                            ; gives 0001

        JZ   done
        JNE  #1, done
        JEQ  #2, done
        JNZ  banks
        JMP  done
banks:  OUT  data_upper
        MRD  0x010
        OUT  data_lower
        KEEP                            ; gives BEEF
        OUT  jump_upper
        JMP  0x000
back:   KEEP                            ; gives 0777

        SET  job_source, squares
        SET  job_words, 4
        SET  job_target, scratch
        CODE copy
        MRD  scratch + 2
        KEEP                            ; gives 0004
        SET  value, buffer
        GET  value, d_words
        KEEP                            ; gives 0001
        FOLLOW value
        SEEK value, d_address
        ABS  buffer
        PWD  packer
        ABS  4
        SWO  packer_width
        MRD  pattern
        SWO  packer_bits
        SWI  packer_room
        KEEP                            ; gives 000C
        MRD  packed
        KEEP                            ; gives 3000
        SWI  craft_bit
        KEEP                            ; gives 0000
done:   WAT  0

double: SRB  leave
        SLS  1
leave:  RETURN

borrowed:
        ABS  0xABC
pattern:
        .word 0xA5C3
squares:
.repeat 4, place
        .word place * place
.end
buffer: .word free, packed, 1, buffer

        .region "names, never executed"
        SWI  clock_count
        SWI  clock_line
        SWI  frame_count
        SWI  frame_line
        SWI  next_frame
        SWI  camera_busy
        SWI  tape_room
        SWI  sensor
        SWI  raw_line
        SWI  packed_line
        SWO  divider
        SWO  select_sensor
        PWD  modulator
        PWD  tape_record
        PWD  tape_play
        PWD  camera
        PWD  cross_link
        OUT  tape_go
        OUT  busy
        OUT  tape_full
        .word d_state, d_address, d_words, d_next, d_flags, d_count, d_window, d_line
        .word d_rate_high, d_rate_low
        .word free, full, for_camera, for_record, for_play, for_modulator
        .word copy, clear, fetch, golay, parity, crc
        .word link_format, link_rate_high, link_rate_low, play_count
        .word readout_content, readout_unit, readout_address, readout_words

        .org 0x200
        .region "results"
results:
        .space 64
scratch:
        .space 4
packed: .space 1

        .org 0xF80
        .region "registers"
out:    .space 1
at:     .space 1
value:  .space 1
job:    .space 1
job_source:
        .space 1
job_words:
        .space 1
job_target:
        .space 1

        .org 0x1000
        .region "upper bank"
        ABS  0x777
        OUT  jump_lower
        JMP  back
        .org 0x1010
        .word 0xBEEF
