; Plays pictures from the tape, oldest first, into the playback ring. The tape moves only when a
; buffer is free, so it keeps pace with any link by stopping and starting.

compressed_line_words = 155

        .region "tape playback"
play_tape:
        SRB  tape_played
play_on:
        MRD  lines_to_play
        JZ   next_picture
        AMR  play_spare
        JNZ  tape_played
        SEEK play_spare, d_words        ; stamp the buffer as the camera once did
        MRD  play_words
        AML  at, d_flags - d_words
        MRD  play_flags
        AML  at, 1
        MRD  play_identity
        AML  at, 1
        MRD  play_window
        AML  at, 1
        MRD  play_line
        AML  at
        ABS  for_play
        AML  play_spare
        OUT  tape_go
        OUT  busy
        FOLLOW play_spare
        INC  play_line
        MCX  lines_to_play, -1
        JMP  play_on

next_picture:
        MRD  pictures_on_tape
        JZ   tape_played
        MRD  route
        JEQ  #live, tape_played
        MRD  play_count
        JZ   tape_played
        SKE  all_ones                   ; all ones means every picture, always
        SUB  #1
        MLD  play_count
        MRD  pictures_on_tape
        SUB  #1
        MLD  pictures_on_tape
        SET  play_line, 0
        AMR  directory_out, 1
        MLD  play_flags
        AMR  directory_out, 1
        MLD  play_identity
        AMR  directory_out, 1
        MLD  play_window
        AND  low_byte                   ; the window counts pixels in fours, and a word holds two
        SLS  1
        MLD  play_words
        AMR  directory_out, 1
        MLD  lines_to_play
        MRD  play_flags
        AND  compressed_flag
        JZ   wrap_directory
        SET  play_words, compressed_line_words
wrap_directory:
        MRD  directory_out
        JNE  directory_limit, play_on
        SET  directory_out, directory
        JMP  play_on
tape_played:
        RETURN
