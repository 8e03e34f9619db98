; The program load for fields and particles. It is flight.asm with one more routine, in a gap,
; so every label of flight.asm has the same address here.

        .include "macros.asm"

        .org 0x000
        .include "executive.asm"
        .include "frames.asm"
        .include "science-payload.asm"
        .include "readout.asm"

        .org 0x100
        .include "engineering.asm"
        .include "imaging.asm"
        .include "recording.asm"
        .include "packing.asm"

        .org 0x200
        .include "playback.asm"

        .org 0x24C
        .include "sampling.asm"

        .include "storage.asm"

        .org 0xFB0
        .region "science registers"
science_flag:   .word 0x0400
last_sampled:   .space 1                ; the first word of the last set's label
last_count:     .space 1                ; and its mod-65536 count
instrument_next: .space 1
