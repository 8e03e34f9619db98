; The CCS's variables, and the stored sequence.

        .region "timer table"
timers:                                 ; in the order of timer_routines
sequence_timer: .space 4
loss_timer:     .space 4
backup_timer:   .space 4
rf_timer:       .space 4
reset_timer:    .space 4
timers_end:

        .region "variables"
timer:          .space 1                ; the address of the one that the alarm is set for
candidate:      .space 1
now:            .space 3
time:           .space 3
carry:          .space 1
at:             .space 1                ; these three belong to whoever has interrupts off
work:           .space 1
left:           .space 1

frame_left:     .space 1                ; the decoder's own
crc_high:       .space 1
crc_low:        .space 1
crc_row:        .space 1
crc_work:       .space 1
nibbles:        .space 1
heading:        .space 1
accepted:       .space 1
rejected:       .space 1

opcode:         .space 1                ; the command in hand
length:         .space 1
to_gather:      .space 1
routine:        .space 1
fetch:          .space 1
source:         .space 1
first_word:     .space 1

loss_period:    .space 3
losses:         .space 1
aacs_changes:   .space 1
last_code:      .space 1
errors:         .space 1
error_place:    .space 1

        .region "return addresses"
alarm_set:      .space 1
compared:       .space 1
fetched:        .space 1
looked_ahead:   .space 1
looked_up:      .space 1
gathered:       .space 1
executed:       .space 1
passed:         .space 1
heard:          .space 1
worked_out:     .space 1

        .region "arguments"
arguments:      .space most_arguments

        .org sequence_words
        .region "settings from Earth"
        .space sequence_start - sequence_words

        .region "stored sequence"
        .space sequence_room
