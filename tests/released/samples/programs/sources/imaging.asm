; Lines from the camera, or from the compressor, arrive in the camera ring. Each picture takes one
; of three routes (live, taped or dropped), chosen at its first line.

        .region "imaging"
take_lines:
        SRB  lines_taken
        SET  live_line_waits, 0
next_line:
        SWI  camera_busy                ; ask before looking, or a last line could slip in between
        MLD  work
        AMR  line_head
        JNE  #full, no_line
        GET  line_head, d_line
        MLD  work
        SUB  last_line
        SNC                             ; the line number fell: this is the next picture
        JMP  close_picture
        MOVE last_line, work
        MRD  route
        JZ   open_picture
        MRD  route
        JNE  #live, not_live
        MLD  live_line_waits
        JMP  lines_taken
not_live:
        JNE  #taped, drop_line
        INC  lines_recorded
        ABS  for_record
        JMP  pass_on
drop_line:
        ABS  free
pass_on:
        AML  line_head
        OUT  tape_go
        FOLLOW line_head
        JMP  next_line
no_line:
        MRD  work
        JZ   close_picture
lines_taken:
        RETURN
