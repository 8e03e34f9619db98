; The sequencer. The stored sequence is a ring of entries: a time, a heading with the opcode above the
; number of arguments, and the arguments.

sequence_room = 0x1000 - sequence_start

        .region "sequencer"
run_entry:
        .repeat 4                       ; the time, which has served its purpose, and the heading
        JMP  sequence_fetch
        .end
        JMP  look_up
        JMI  bad_entry
        LDA  sequence_words
        SBI  4
        SUB  length
        JMI  bad_entry
        STA  sequence_words
        LDI  sequence_fetch
        STA  fetch
        JMP  gather
        LDI  from_sequence
        JMP  execute
entry_done:
        JMP  tell_sequence
        JMP  timer_done
bad_entry:
        LOG  sequence_error
        CLR  sequence_words
        JMP  entry_done

; Takes the first word of the ring.
sequence_fetch:
        STL  fetched
        LDS  first_word
        SWP  first_word
        CPI  0xFFF
        JLE  in_ring
        LDI  sequence_start
in_ring:
        SWP  first_word
        JPI  fetched

tell_sequence:
        TELL sequence_words_channel, sequence_words
; Sets the sequence's timer to the time of its first entry.
look_ahead:
        STL  looked_ahead
        STOP sequence_timer
        LDA  sequence_words
        JZE  no_entry
        LDA  first_word
        STA  work
        .repeat 3, place
        JMP  sequence_fetch
        STA  sequence_timer + place
        .end
        LDA  work
        STA  first_word
no_entry:
        JPI  looked_ahead

; The command load-sequence. Its words go from the frame straight to the end of the ring.
load_sequence:
        LDA  length
        JZE  command_done
        ADD  sequence_words
        CPI  sequence_room
        JGT  no_room
        SWP  sequence_words
        ADD  first_word
        STA  at
        LDA  length
        STA  left
load_word:
        LDA  at
        CPI  0xFFF
        JLE  before_end
        SBI  sequence_room
        STA  at
before_end:
        JPI  fetch
        STS  at
        DSZ  left
        JMP  load_word
        JMP  tell_sequence
        JMP  command_done
no_room:
        LOG  sequence_full
        JPI  executed
