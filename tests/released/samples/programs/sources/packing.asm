; Packs lines from the ring at "source" into the payload, end to end, until one or the other runs
; out. A line may be left half sent: source_word remembers where.

        .region "line packing"
gather_lines:
        SRB  lines_gathered
        GET  source, d_flags            ; the label says what the camera stamped on the first line
        LOR  picture_content
        MLD  label_flags
        AMR  at, 1
        MLD  label_count
        AMR  at, 1
        MLD  label_window
        AMR  at
        MLD  label_line
        MLD  expected_line
        MOVE label_word, source_word

gather_one:
        GET  source, d_address
skip_sent:
        ADD  source_word                ; the words of this line that the last frame took
        MLD  job_source
        AMR  at                         ; what is left of the line, or the room if that is less
        SUB  source_word
        MLD  work
        MLD  job_words
        SUB  room
        MRD  room
        SKC
        MLD  job_words
        MRD  label_length
        ADD  payload_address
        MLD  job_target
        CODE copy
        MRD  label_length
        ADD  job_words
        MLD  label_length
        MRD  source_word
        ADD  job_words
        MLD  source_word
        MRD  job_words
        JNE  work, lines_gathered       ; the payload filled up in mid-line

        SET  source_word, 0
        AML  source                     ; 0 is also the state "free"
        FOLLOW source
        MRD  room
        SUB  job_words
        MLD  room
        JZ   lines_gathered
        AMR  source
        JNE  #full, lines_gathered
        MCX  expected_line, 1
        GET  source, d_line             ; after a lost line or a picture's last, start a new frame
        JEQ  expected_line, gather_one
lines_gathered:
        RETURN
