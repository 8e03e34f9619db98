; The buffers and registers of the second FDS.

.macro DESCRIPTOR buffer, length, following
        .space 1
        .word buffer, length, following
        .space 4
.end

        .org 0x400
        .region "DMA descriptors"
raw_0:          DESCRIPTOR raw_lines, line_words, raw_1
raw_1:          DESCRIPTOR raw_lines + line_words, line_words, raw_0
packed_0:       DESCRIPTOR packed_lines, packed_words, packed_1
packed_1:       DESCRIPTOR packed_lines + packed_words, packed_words, packed_0

        .region "camera line buffers"
raw_lines:      .space 2 * line_words
        .region "compressed line buffers"
packed_lines:   .space 2 * packed_words

        .org 0xF80
        .region "constants"
low_byte:       .word 0x00FF
all_ones:       .word 0xFFFF
last_word:      .word line_words - 1

        .region "registers"
started:        .space 1
at:             .space 1
job:            .space 1                ; the coder's descriptor
job_source:     .space 1
job_words:      .space 1
job_target:     .space 1
raw:            .space 1                ; the descriptors of this line
packed:         .space 1
pixels:         .space 1                ; walks along the raw line
rounds:         .space 1
even:           .space 1                ; the last two pixels
odd:            .space 1
block:          .space 5
width:          .space 1
