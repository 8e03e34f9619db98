; The first repair of chip-failure-2023. Words 0x100 to 0x1FF are dead, and four routines with them.
; This moves the smallest, engineering telemetry, into a gap. The science routines are left out:
; their names now stand for the place to go on from, so that a call to one does nothing.

        .include "macros.asm"

take_lines = is_frame_due
gather_lines = payload_filled

        .org 0x000
        .include "executive.asm"
        .include "frames.asm"
        .include "payload.asm"
        .include "readout.asm"

        .org 0x100
        .region "dead chip"
        .space 256

        .org 0x200
        .include "playback.asm"

        .include "storage.asm"

        .org 0x3E0                      ; after the DMA descriptors
        .include "engineering.asm"
