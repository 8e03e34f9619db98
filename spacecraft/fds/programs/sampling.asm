; Puts one reading of each instrument's channels in the payload, once in each 48 s count of the
; clock. The label gives that count. There is no OUT busy: sampling never puts off quiet time.

select_instrument = 4                   ; the port that chooses a channel
instrument = 12                         ; and the one that reads it
science_channels = 28

        .region "instrument sampling"
sample_instruments:
        SWI  clock_line
        SRS  10                         ; the mod-60 count
        LOR  science_flag
        MLD  work
        JNE  last_sampled, sample_now
        SWI  clock_count
        JEQ  last_count, payload_filled ; this count's set has gone already
sample_now:
        MOVE label_flags, work
        MLD  last_sampled
        SWI  clock_count
        MLD  label_count
        MLD  last_count
        SET  label_length, science_channels
        SET  at, payload
        SET  instrument_next, 0
next_channel:
        SWO  select_instrument
        SWI  instrument
        AML  at, 1
        INC  instrument_next
        JNE  #science_channels, next_channel
        JMP  payload_filled
