; Idioms that the instruction set leaves to the programmer.
;
; JMP leaves the address after it in RB, so a call is a plain JMP. A subroutine begins by saving RB
; in its own last word with SRB. An address with nothing above it is a JMP, so that word returns.

.macro RETURN
        .space 1
.end

; There are no conditional jumps, only skips.
.macro JZ target                ; jump if RA is zero
        SNZ
        JMP  target
.end

.macro JNZ target
        SKZ
        JMP  target
.end

.macro JNE value, target        ; jump unless RA equals the value
        SKE  value
        JMP  target
.end

.macro JEQ value, target        ; spoils RA
        LXR  value
        JZ   target
.end

.macro SET variable, number
        ABS  number
        MLD  variable
.end

.macro MOVE variable, origin
        MRD  origin
        MLD  variable
.end

.macro INC variable
        MRD  variable
        ADD  #1
        MLD  variable
.end

; Point the register "at" to a word of a descriptor.
.macro SEEK descriptor, offset
        MRD  descriptor
        ADD  #offset
        MLD  at
.end

; Read a word of a descriptor. AMR at, 1 then reads on from the word after it.
.macro GET descriptor, offset
        SEEK descriptor, offset
        AMR  at, 1
.end

; Move a pointer one step round its ring of descriptors.
.macro FOLLOW descriptor
        GET  descriptor, d_next
        MLD  descriptor
.end

; Start the coder on the job that job_source, job_words and job_target describe.
.macro CODE kind
        SET  job, kind
        ABS  job
        PWD  coder
.end
