; Chooses what the next frame carries, as payload.asm does. A frame that nothing else needs
; carries fields and particles.

        .region "payload"
fill_payload:
        SRB  payload_filled
        MRD  live_line_waits
        JNZ  send_live
        MRD  readout_words
        JNZ  send_memory
        AMR  play_head
        JNE  #full, sample_instruments  ; it comes back to payload_filled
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
