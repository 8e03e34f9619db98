; Puts the next four of the sixteen engineering channels in the label.

        .region "engineering telemetry"
sample_engineering:
        SRB  sampled
        MOVE label_channel, channel
        .repeat 4, place
        MRD  channel
        ADD  #place
        SWO  select_sensor
        SWI  sensor
        MLD  label_readings + place
        .end
        MRD  channel
        ADD  #4
        AND  #15
        MLD  channel
sampled:
        RETURN
