; The repair of stuck-bit-1986. One word of the block packer has a bit that is stuck at 1, so the
; routine moves to free memory. The patch is its new copy, and the four jumps that call it.

        .include "macros.asm"

        .org 0x000
        .include "compressor-lines.asm"

        .org 0x200
        .include "compressor-blocks.asm"

        .include "compressor-storage.asm"
