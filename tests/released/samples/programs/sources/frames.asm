; Builds the next frame while the modulator sends the other of the two.
;
; A row of the table of formats is 16 words: the format ID in the high byte, and the words in the
; frame, in its header and in its payload. Then come the coder's steps, each a job, a place in the
; record, a length and a place in the frame, and then a zero.

        .region "frame building"
build_frame:
        SRB  frame_built
        SWI  next_frame
        MLD  frame
        AMR  frame
        JNZ  frame_built                ; it is built already, and waiting

        MRD  link_format
        SLS  4
        ADD  format_table_address
        MLD  row
        AMR  row, 1
        MLD  format_id
        AMR  row, 1
        MLD  frame_words
        AMR  row, 1
        MLD  header_words
        AMR  row, 1
        MLD  room

        MLD  job_words                  ; start from a blank payload, a blank label and a blank frame
        SET  job_target, payload
        CODE clear
        ABS  0
        .repeat 6, place
        MLD  record + place
        .end
        GET  frame, d_address
        MLD  frame_address
        MLD  job_target
        MOVE job_words, frame_words
        CODE clear

add_payload:
        JMP  fill_payload
        SET  job_target, record         ; seal the label
        SET  job_words, label_words - 2
        CODE crc

        MOVE at, frame_address
        MRD  format_id
        JMP  write_header
        MRD  header_words
        JNE  #8, next_step
        ABS  0x200                      ; the long header has an engineering frame's inside it
        JMP  write_header

next_step:
        AMR  row, 1
        JZ   hand_over
        MLD  job
        AMR  row, 1
        ADD  record_address
        MLD  job_source
        AMR  row, 1
        MLD  job_words
        AMR  row, 1
        ADD  frame_address
        MLD  job_target
        ABS  job
        PWD  coder
        JMP  next_step

hand_over:
        SEEK frame, d_words
        MRD  frame_words
        AML  at, d_rate_high - d_words
        MRD  link_rate_high
        AML  at, 1
        MRD  link_rate_low
        AML  at
        ABS  for_modulator
        AML  frame
        SET  label_channel, no_channel  ; a reading is never sent twice
frame_built:
        RETURN

; Writes four words at "at": the sync word, the format ID from RA's high byte, and the clock.
write_header:
        SRB  header_written
        MLD  work
        MRD  sync_high
        AML  at, 1
        MRD  sync_low
        AML  at, 1
        SWI  craft_bit
        SLS  8
        LOR  work
        MLD  work
        SWI  frame_line
        SLS  5                          ; the lowest bit of the mod-60 count, into the sign
        SKP
        JMP  odd_count
        SWI  frame_count
        AND  low_byte
        JMP  count_chosen
odd_count:
        SWI  frame_count
        SRS  8
count_chosen:
        LOR  work
        AML  at, 1
        SWI  frame_line
        AML  at, 1
header_written:
        RETURN
