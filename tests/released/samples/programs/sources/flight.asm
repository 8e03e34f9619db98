; The program of the primary FDS. This file only says what goes where.
;
; A picture is 320,000 words and the memory 8,192, so pictures pass through five lines at a time:
;
;   camera -> camera ring --------------------------------+
;                  |                                      v
;                  +-> tape -> playback ring -------> record -> coder -> frame -> modulator

        .include "macros.asm"

; A memory readout needs no code beyond the first 256 words, if the executive is patched to skip the rest.
        .org 0x000
        .include "executive.asm"
        .include "frames.asm"
        .include "payload.asm"
        .include "readout.asm"

        .org 0x100
        .include "engineering.asm"
        .include "imaging.asm"
        .include "recording.asm"
        .include "packing.asm"

        .org 0x200
        .include "playback.asm"

        .include "storage.asm"
