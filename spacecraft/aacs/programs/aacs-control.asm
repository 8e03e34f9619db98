; Attitude control. Errors are in thousandths of a degree.
;
; Far from its place, an axis is given a rate that is its error with the sign changed, which would take
; it there in about 32 s. Within the dead band it drifts to and fro at the two slowest rates, 0 and -1.

        .computer aacs

turn_back_at = 45                       ; the dead band is 50
near = 48
top_rate = 4000                         ; about 0.12 degrees a second
longest_pulse = 50                      ; 200 ms
most_strikes = 25                       ; 6 s

        .region "attitude control"
on_cycle:
        JMP  control
        RTI

control:
        STL  controlled
        CLR  is_moving
        CLR  is_wild
        LXI  2
control_axis:
        INP  gyros_on                   ; without them, the rate is the sum of the pulses so far
        JZE  know_rate
        INP  gyro
        SAX  rate
know_rate:
        LAX  rate
        ABS
        CMP  wild_rate
        JLE  choose_rate
        INC  is_wild
choose_rate:
        INP  error_sensor
        STA  error
        ABS
        CPI  near
        JGT  approach
        CPI  turn_back_at
        JPL  turn_back
        LAX  rate
        ADI  1
        SHR  1
        JZE  next_axis                  ; it is 0 or -1
turn_back:
        LDA  error
        NEG
        SAR  17                         ; -1 if the error is above 0, and otherwise 0
        JMP  change_rate
approach:
        INC  is_moving
        CPI  top_rate
        JLE  rate_chosen
        LDI  top_rate
rate_chosen:
        SWP  error
        JMI  go_up
        LDA  error
        NEG
        JMP  change_rate
go_up:  LDA  error
change_rate:
        SBX  rate
        STA  wanted
        ABS
        CPI  longest_pulse
        JLE  fire
        INC  is_moving
        LDA  wanted
        JMI  fire_down
        LDI  longest_pulse
        JMP  fire_pulse
fire_down:
        LNI  longest_pulse
        JMP  fire_pulse
fire:   LDA  wanted
fire_pulse:
        OUT  thruster
        ADX  rate
        SAX  rate
next_axis:
        JXD  control_axis

; No turn is as fast as the wild rate. If the craft was steady before, and the thrusters do not soon
; mend it, then something is broken, and it may be this computer.
        LDA  is_wild
        JZE  rates_are_sane
        LDA  has_settled
        ADD  strikes
        STA  strikes
        CPI  most_strikes
        JPL  give_up
rates_are_sane:
        LDA  is_moving
        JZE  settle
        STA  has_moved
        MKH  beat_and_cycle
        LDI  0
        OUT  limit
        JPI  controlled
settle: LDI  1
        STA  has_settled
        CLR  strikes
        MKH  beat_only
        LDI  turn_back_at
        OUT  limit
        LDI  0
        SWP  has_moved
        JZE  nothing_to_tell
        LDI  turn_complete
        STA  news
nothing_to_tell:
        JPI  controlled

wild_rate:      .word 6000

        .region "turns"
; The craft follows its Sun sensor, so to move the sensor's zero is to turn the craft.
on_turn:
        LXI  1
        INP  ordered_turn
        OUT  sensor_bias
        JMP  on_cycle

on_star:
        INP  ordered_star
        OUT  track_star
        RTI
