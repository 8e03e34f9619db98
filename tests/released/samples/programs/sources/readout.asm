; Sends a run of either FDS memory to Earth, a payload at a time, as the CCS has ordered.

        .region "memory readout"
read_out:
        SRB  read_out_done
        MOVE label_flags, readout_content
        MOVE label_count, readout_unit
        MOVE label_word, readout_address
        MLD  job_source
        MOVE job_words, readout_words   ; all that is left, or the room if that is less
        SUB  room
        MRD  room
        SKC
        MLD  job_words
        SET  job_target, payload
        SET  job, copy
        MRD  readout_unit
        SNZ
        JMP  this_memory
        SET  job, fetch
this_memory:
        ABS  job
        PWD  coder
        MOVE label_length, job_words
        ADD  readout_address
        MLD  readout_address
        MRD  readout_words
        SUB  job_words
        MLD  readout_words
read_out_done:
        RETURN
