; A worked example: the extended Golay (24,12) encoder in software.
;
; A codeword is twelve data bits and twelve check bits. The check bits are the exclusive-or of the
; rows of the matrix B that the data's ones pick out. This program works them out for all 4,096
; data words and leaves them in the upper bank, so that address 0x1000 + data holds data's check bits.
;
; That takes seven seconds, and an interrupt comes every 2.5 ms, after 200 instructions. So each
; interrupt encodes one word, and the next data word waits in a register.

        .include "macros.asm"

        .org 0x000
        .region "executive"
interrupt:
        MRD  data
        JEQ  upper_bank, all_done       ; 0x1000 is also the number of data words
        MRD  data
        JMP  encode
        MRD  data
        ADD  upper_bank
        MLD  at
        MRD  check
        AML  at
        INC  data
all_done:
        WAT  0

; Takes the data in RA, and leaves its check bits in "check".
        .region "Golay encoder"
encode: SRB  encoded
        SLS  4                          ; the first data bit is now the sign
        MLD  bits
        SET  check, 0
        SET  row, matrix
next_bit:
        MRD  bits
        JZ   encoded                    ; no ones are left
        SKN
        JMP  shift
        AMR  row
        LXR  check
        MLD  check
shift:  MRD  bits
        SLS  1
        MLD  bits
        MCX  row, 1
        JMP  next_bit
encoded:
        RETURN

        .region "matrix B"
matrix: .word 0xA3B, 0xD1D, 0x68F, 0xB47, 0xDA3, 0xED1
        .word 0x769, 0x3B5, 0x1DB, 0x8ED, 0x477, 0xFFE

        .org 0xF80
        .region "registers"
upper_bank:     .word 0x1000
data:           .space 1
check:          .space 1
bits:           .space 1
row:            .space 1
at:             .space 1

        .org 0x1000
        .region "check bits"
table:  .space 4096
