; A picture goes to tape if the CCS says so, or if the tape is playing: two never share the link.

        .region "tape recording"
open_picture:
        SRB  picture_opened
        MOVE work, tape_in_step
        SET  tape_in_step, 0
        SET  route, live
        AMR  play_head
        LOR  lines_to_play
        JNZ  record_picture
        GET  line_head, d_flags
        AND  tape_flag
        JZ   picture_opened
record_picture:
        SWI  tape_room
        SUB  room_needed
        SNC
        JMP  no_room
        SET  route, taped
        MLD  tape_in_step
        GET  line_head, d_flags         ; the directory takes the camera's stamp
        LOR  tape_flag
        AML  directory_in, 1
        AMR  at, 1
        AML  directory_in, 1
        AMR  at
        AML  directory_in, 1
        MRD  work                       ; after another taped picture, the tape is here already
        JNZ  picture_opened
        MRD  line_head
        PWD  tape_record
        JMP  picture_opened
no_room:
        SET  route, dropped
        OUT  tape_full
picture_opened:
        RETURN

; Only now is it known how many lines reached the tape, so only now may the picture be played.
close_picture:
        SRB  picture_closed
        MRD  route
        JNE  #taped, forget_picture
        INC  pictures_on_tape
        MRD  lines_recorded
        AML  directory_in, 1
        MRD  directory_in
        SKE  directory_limit
        JMP  forget_picture
        SET  directory_in, directory
forget_picture:
        SET  route, 0
        MLD  last_line
        MLD  lines_recorded
picture_closed:
        RETURN
