; The tables, buffers and registers of the primary FDS. What changes in flight is set aside with
; .space, so that patches and readout comparisons leave it alone.

label_words = 13
payload_space = 443
line_words = 400
ring_lines = 5
descriptor_words = 8
no_channel = 16                         ; in a label: there are no readings

; The routes of a picture.
live = 1                                ; left in the ring for the next frame
taped = 2
dropped = 3                             ; the tape is full

picture_room = 315                      ; a whole picture and the lines on their way, in 1,024s of words

; A ring of descriptors, each with a line buffer of its own.
.macro RING first, buffers
        .repeat ring_lines, place
        .space 1
        .word buffers + place * line_words
        .space 1
        .word first + (place + 1) % ring_lines * descriptor_words
        .space 4
        .end
.end

        .org 0x280
        .include "formats.asm"

        .region "DMA descriptors"
camera_ring:    RING camera_ring, camera_lines
playback_ring:  RING playback_ring, playback_lines
frame_0:        .space 1
                .word frame_buffers
                .space 1
                .word frame_1
                .space 2
frame_1:        .space 1
                .word frame_buffers + 480
                .space 1
                .word frame_0
                .space 2

; Four words a picture: the camera's three-word stamp, and the number of lines.
        .org 0x400
        .region "tape directory"
directory:      .space 4 * 310
directory_end:

        .org 0x900
        .region "frame buffers"
frame_buffers:  .space 2 * 480

        .org 0xD00
        .region "message from Earth"
message:        .space 128

        .org 0xF80 - label_words - payload_space
        .region "record"
record:
label_flags:    .space 1
label_count:    .space 1
label_window:   .space 1
label_line:     .space 1
label_word:     .space 1
label_length:   .space 1
label_channel:  .space 1
label_readings: .space 4
label_crc:      .space 2
payload:        .space payload_space

        .org 0xF80
        .region "constants"
sync_high:              .word 0x0391
sync_low:               .word 0x5ED3
low_byte:               .word 0x00FF
all_ones:               .word 0xFFFF
picture_content:        .word 0x4000
compressed_flag:        .word 0x2000
tape_flag:              .word 0x1000
room_needed:            .word picture_room
record_address:         .word record
payload_address:        .word payload
format_table_address:   .word format_table
directory_limit:        .word directory_end

        .region "registers"
started:        .space 1
at:             .space 1                ; these two belong to whoever runs
work:           .space 1

job:            .space 1                ; the coder's descriptor
job_source:     .space 1
job_words:      .space 1
job_target:     .space 1

frame:          .space 1                ; the descriptor of the frame being built
frame_address:  .space 1
frame_words:    .space 1
header_words:   .space 1
format_id:      .space 1
row:            .space 1                ; walks along the format's row
room:           .space 1                ; payload words still free
channel:        .space 1                ; the next engineering channel

source:         .space 1                ; the line being packed into frames
source_word:    .space 1
expected_line:  .space 1

line_head:      .space 1                ; camera ring: the oldest line not yet dealt with
line_spare:     .space 1                ; and the next buffer to give back
last_line:      .space 1
route:          .space 1                ; 0 between pictures
live_line_waits: .space 1

tape_in_step:   .space 1                ; the last picture went to tape
lines_recorded: .space 1
pictures_on_tape: .space 1
directory_in:   .space 1
directory_out:  .space 1

play_head:      .space 1                ; playback ring, like the camera's
play_spare:     .space 1
lines_to_play:  .space 1
play_line:      .space 1
play_words:     .space 1
play_flags:     .space 1
play_identity:  .space 1
play_window:    .space 1

        .org link_format
        .region "orders from the CCS"
        .space 8

        .org 0x1000
        .region "camera line buffers"
camera_lines:   .space ring_lines * line_words
        .region "playback line buffers"
playback_lines: .space ring_lines * line_words
