; The second repair of chip-failure-2023. No gap could hold the dead chip's code whole, so each of
; its four routines goes into a different one. The assembler corrects every reference to them.

        .include "macros.asm"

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

        .org 0x3E0                      ; after the DMA descriptors, where it has been since April
        .include "engineering.asm"

        .org 0xCC0                      ; after the frame buffers
        .include "recording.asm"

        .org 0xD80                      ; after the message from Earth
        .include "imaging.asm"

        .org 0xFB0                      ; in the spare registers
        .include "packing.asm"
