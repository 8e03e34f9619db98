; Fault protection: what the craft does for itself when Earth is too far away to ask.

minute = 60 * 400                       ; in counts of 2.5 ms
most_losses = 8                         ; four rounds of both receivers
most_aacs_changes = 4
spare_loads = 14                        ; the loads that go before the X-band transmitter does

.macro SPAN counts
        .word counts >> 32, counts >> 16 & 0xFFFF, counts & 0xFFFF
.end

.macro START timer, span                ; sets a timer for so long from now
        WITH now, load_time
        WITH span, add_time
        WITH timer, store_time
.end

        .region "command loss"
; Every good command from Earth starts the timer again.
heard_from_earth:
        STL  heard
        LDA  losses
        JZE  was_in_touch
        CLR  losses
        TELL command_losses_channel, losses
        TELL backup_load_channel, losses
was_in_touch:
        STOP backup_timer
        STA  loss_timer
        LDA  loss_minutes
        IOR  loss_minutes + 1
        JZE  timer_is_off
        START loss_timer, loss_period
timer_is_off:
        JPI  heard

; Nothing has been heard for too long. Perhaps the fault is ours, so try the other receiver.
lose_commands:
        LDA  losses
        JNZ  count_loss
        START backup_timer, backup_delay
count_loss:
        INC  losses
        TELL command_losses_channel, losses
        PUT  receiver_switch
        INP  radio_state
        NOT
        ANI  1
        STA  work
        OUT  data
        SEND to_radio
        PUT  lost_commands
        PASS work
        LDA  losses
        CPI  most_losses
        JPL  last_try
        WITH loss_period, load_time
        LDA  work
        JZE  wait_again
        WITH spare_trial, compare_time  ; the spare gets a shorter turn
        JPL  wait_again
        WITH spare_trial, load_time
wait_again:
        WITH now, add_time
        WITH loss_timer, store_time
        LDI  0
        JMP  log_loss
last_try:
        LDI  1
log_loss:
        OUT  data
        SEND to_log
after_loss:
        JMP  timer_done

; There is no multiply, so minutes become counts by doubling and adding.
work_out_period:
        STL  worked_out
        CLR  loss_period
        LDA  loss_minutes
        STA  loss_period + 1
        LDA  loss_minutes + 1
        STA  loss_period + 2
        WITH loss_period, load_time
        LDA  minute_bits
        STA  work
next_bit:
        WITH time, add_time
        LDA  work
        JPL  bit_is_clear
        WITH loss_period, add_time
bit_is_clear:
        LDA  work
        SHL  1
        STA  work
        SHL  1
        JNZ  next_bit
        WITH loss_period, store_time
        JPI  worked_out

minute_bits:    .word (minute << 4 | 8) & 0x3FFFF   ; all but its top bit, and a 1 that marks their end
spare_trial:    SPAN 12 * 60 * minute
backup_delay:   SPAN 14 * 24 * 60 * minute

        .region "backup mission load"
; Earth may never be heard again, so do what gives it the best chance of hearing us.
begin_backup:
        CLR  sequence_words
        JMP  tell_sequence
        JMP  face_earth
        FOR_FDS play_count
        PASS low_16
        SEND to_memory
        WITH backup_link, set_link
        PUT  backup_load_channel
        PUT  1
        SEND to_telemetry
        LOG  backup_begun
        JMP  timer_done

backup_link:    .word rs_format, 4838400 / 160

        .region "antenna reset"
reset_antenna:
        JMP  face_earth
        LOG  antenna_reset
        JMP  timer_done

face_earth:
        PUT  turn_order
        PUT  0
        SEND to_aacs
        RET

        .region "RF loss"
; A transmitter that is on, and gives no power for a minute, is changed for the other.
on_rf_change:
        STOP rf_timer
        INP  rf_missing
        JZE  rf_watched
        JMP  read_clock
        START rf_timer, rf_delay
rf_watched:
        JMP  set_alarm
        RTI

lose_rf:
        PUT  transmitter_switch
        INP  radio_state
        NOT
        SHR  transmitter_switch
        ANI  1
        STA  work
        OUT  data
        SEND to_radio
        PUT  lost_rf
        PASS work
        SEND to_log
        JMP  timer_done

rf_delay:       SPAN minute

        .region "heartbeat"
; Each heartbeat starts the interval timer again. If it ever runs out, the other AACS is started.
on_power_code:
        INP  power_code
        CPI  heartbeat
        JNZ  other_code
        JMP  watch_heartbeat
        RTI
other_code:
        STA  last_code
        PUT  aacs_news
        PASS last_code
        SEND to_log
        RTI

watch_heartbeat:
        LDI  10 * 400
        OUT  interval
        RET

on_silence:
        INP  aacs_in_use
        XRI  1
        STA  work
        OUT  data
        SEND to_aacs_power
        PUT  lost_heartbeat
        PASS work
        SEND to_log
        INC  aacs_changes
        LDA  aacs_changes
        CPI  most_aacs_changes
        JPL  both_are_silent
        JMP  watch_heartbeat
both_are_silent:
        RTI

        .region "power check"
; Switches one thing off. If that is not enough, the interrupt comes again.
on_power_low:
        INP  power_low
        JZE  power_checked
        CLR  work
        INP  loads_on
        JZE  only_the_radio
find_load:
        ROL  17                         ; the next load's bit, into the sign
        JMI  found_load
        INC  work
        JMP  find_load
found_load:
        LDA  work
        CPI  spare_loads
        JMI  shed_load
        JMP  radio_bits
        CPI  4                          ; the transmitter is on, in X band
        JZE  shed_x_band
shed_load:
        PASS work
        PUT  0
        SEND to_load
        PUT  load_shed
        PASS work
        JMP  log_shedding
only_the_radio:
        JMP  radio_bits
        CPI  4
        JMI  power_checked
        JZE  shed_x_band
        PUT  power_switch
        PUT  0
        SEND to_radio
        PUT  transmitter_shed
        JMP  log_shedding
shed_x_band:
        PUT  band_switch
        PUT  1
        SEND to_radio
        PUT  x_band_shed
log_shedding:
        SEND to_log
power_checked:
        RTI

radio_bits:                             ; 4 if the transmitter is on, and 1 more in S band
        INP  radio_state
        SHR  band_switch
        ANI  5
        RET
