; The program of both AACS computers. Only one is ever on.
;
; A settled craft needs a pulse about every half hour, and the limit's interrupt says when. Only while
; it is unsettled does the control law run every 240 ms.

        .computer aacs

        .org 0x000
        .include "aacs-executive.asm"
        .include "aacs-control.asm"
        .include "aacs-platform.asm"

; The first quarter is protected, so the variables are in the second.
        .org 0x400
        .region "variables"
rate:           .space 3                ; of pitch, yaw and roll, in the steps of the shortest pulse
error:          .space 1
wanted:         .space 1
is_moving:      .space 1                ; some axis has more to do
is_wild:        .space 1
has_moved:      .space 1
has_settled:    .space 1                ; at some time since the computer was started
strikes:        .space 1
news:           .space 1                ; a power code that waits for the next beat
minutes_left:   .space 1
controlled:     .space 1
slewed:         .space 1
