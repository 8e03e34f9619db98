; Chooses what the next frame carries. Live lines come first, since the camera cannot wait;
; then a memory readout; then the tape.

        .region "payload"
fill_payload:
        SRB  payload_filled
        MRD  live_line_waits
        JNZ  send_live
        MRD  readout_words
        JNZ  send_memory
        AMR  play_head
        JNE  #full, payload_filled      ; nothing to say: the label alone goes down
        MOVE source, play_head
        JMP  gather_lines
        MOVE play_head, source
        JMP  more_to_come
send_memory:
        JMP  read_out
        JMP  more_to_come
send_live:
        MOVE source, line_head
        JMP  gather_lines
        MOVE line_head, source
more_to_come:
        OUT  busy
payload_filled:
        RETURN
