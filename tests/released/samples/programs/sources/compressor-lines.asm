; The compressor's executive, and its walk along a line from pixel to pixel.

line_words = 400
packed_words = 155

; Turns the pixel in RA into a folded difference: 0, +1, -1, +2, -2 ... become 0, 1, 2, 3, 4 ...
; "now" and "before" change places from one pixel to the next.
.macro FOLD now, before, result
        MLD  now
        MRD  before
        SUB  now
        SLS  8                          ; modulo 256, with its sign, and doubled
        ARS  7
        SKP
        LXR  all_ones
        MLD  result
.end

; A word holds two pixels.
.macro LEFT_PIXEL step
        AMR  pixels, step
        SRS  8
.end

.macro RIGHT_PIXEL step
        AMR  pixels, step
        AND  low_byte
.end

; Two blocks are five words. "first" and "second" fetch a word's pixels in the order of the scan.
.macro TEN_PIXELS first, second, step
        first 0
        FOLD even, odd, block
        second step
        FOLD odd, even, block + 1
        first 0
        FOLD even, odd, block + 2
        second step
        FOLD odd, even, block + 3
        first 0
        FOLD even, odd, block + 4
        JMP  pack_block
        second step
        FOLD odd, even, block
        first 0
        FOLD even, odd, block + 1
        second step
        FOLD odd, even, block + 2
        first 0
        FOLD even, odd, block + 3
        second step
        FOLD odd, even, block + 4
        JMP  pack_block
.end

.macro WHOLE_LINE first, second, step
        first 0
        MLD  odd                        ; so the first difference is 0
        SWO  packer_bits
@again: TEN_PIXELS first, second, step
        SWI  packer_room
        JZ   finished                   ; the budget is spent: the rest of the line is lost
        MCX  rounds, -1
        JMP  @again
        JMP  finished
.end

        .region "executive"
interrupt:
        MRD  started
        JZ   start_up
        SWI  raw_line
        JZ   finished
        MLD  raw

        SWI  packed_line                ; clear the outgoing buffer and give it to the packer
        PWD  packer
        MLD  packed
        GET  packed, d_address
        MLD  job_target
        SET  job_words, packed_words
        CODE clear
        ABS  8
        SWO  packer_width
        SET  rounds, line_words / 5

        GET  raw, d_address
        MLD  pixels
        GET  raw, d_line                ; lines run to and fro, so that cuts fall on alternate edges
        AND  #1
        JZ   rightwards
        MRD  pixels
        ADD  last_word
        MLD  pixels
        JMP  leftwards

start_up:
        MRD  all_ones                   ; only the camera's interrupt matters here
        MLD  started
        SWO  divider
        ABS  raw_0
        PWD  camera
        ABS  packed_0
        PWD  cross_link
finished:
        WAT  0

        .region "differences"
rightwards:
        WHOLE_LINE LEFT_PIXEL, RIGHT_PIXEL, 1
leftwards:
        WHOLE_LINE RIGHT_PIXEL, LEFT_PIXEL, -1
