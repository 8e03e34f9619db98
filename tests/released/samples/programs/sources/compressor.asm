; The program of the second FDS: the picture compressor of Uranus and Neptune.
;
; The camera interrupts with each line. One line time later the cross-link takes the 155-word result
; to the primary FDS, finished or not. At a 5:1 scan that allows 24,000 instructions, 30 a pixel.
;
; A line is its first pixel, then each pixel's difference from the one before, in blocks of five.
; A block starts with three bits that give the width of its differences. What does not fit is cut.

        .include "macros.asm"

        .org 0x000
        .include "compressor-lines.asm"
        .include "compressor-blocks.asm"

        .include "compressor-storage.asm"
