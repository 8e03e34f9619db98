; The program of both CCS computers. This file only says what goes where.
;
; The two hear the same commands, hold the same sequence and do the same work. The output unit passes
; on just one of each pair of coded commands, so either computer can carry on alone.
;
; A call is a JMP, which leaves the way back in the link. A subroutine that jumps saves the link first.

        .computer ccs
        .include "ccs-macros.asm"

        .org 0x000
        .include "ccs-executive.asm"
        .include "ccs-timers.asm"
        .include "ccs-decoder.asm"
        .include "ccs-sequencer.asm"
        .include "ccs-commands.asm"
        .include "ccs-protection.asm"
        .include "modes.asm"

; What lies between here and the variables is free for patches.
        .org 0x550
        .include "ccs-storage.asm"
