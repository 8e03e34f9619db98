; The scan platform. Its drives count out their own steps, so a slew has only to be started.

        .computer aacs

        .region "scan platform"
on_point:
        JMP  slew
        RTI

slew:   STL  slewed
        LDI  0                          ; stop first, so that the angles stay as they are read
        OUT  step_azimuth
        OUT  step_elevation
        INP  ordered_rate
        OUT  slew_rate
        INP  azimuth
        STA  wanted
        INP  ordered_azimuth
        JMP  shorter_way
        OUT  step_azimuth
        INP  elevation
        STA  wanted
        INP  ordered_elevation
        JMP  shorter_way
        OUT  step_elevation
        JPI  slewed

shorter_way:                            ; a turn is 16 bits
        SUB  wanted
        SHL  2
        SAR  2
        RET

        .region "platform heater"
on_warm:
        LDI  1
        OUT  heater
        INP  ordered_minutes
        STA  minutes_left
        JZE  warmed
wait_a_minute:
        LDA  one_minute
        OUT  interval
        RTI

on_minute:
        DSZ  minutes_left
        JMP  wait_a_minute
warmed: LDI  0
        OUT  heater
        JMP  on_point                   ; the drive may be free now

one_minute:     .word 60 * 400
