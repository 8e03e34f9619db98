; Timers. A time is a count of 2.5 ms, in three words of 16 bits, highest first. A timer is a time and
; the address of its routine. The alarm is always set for the earliest.
;
; The alarm rings a second early, and what the routine sends is held until the time itself.

        .region "timers"
on_alarm:
        LDA  timer
        JMP  load_time
        WITH now, store_time
        LDA  never
        STN  timer
        LDI  1
        OUT  hold
        LDA  timer
        SBI  timers
        SHR  2
        ADI  timer_routines
        STA  at
        LDN  at
        STA  routine
        JPI  routine
timer_done:                             ; each timer's routine ends here
        LDI  0
        OUT  hold
        JMP  set_alarm
        RTI

timer_routines:
        .word run_entry, lose_commands, begin_backup, lose_rf, reset_antenna

set_alarm:
        STL  alarm_set
        LDI  timers
        STA  candidate
earliest_yet:
        LDA  candidate
        STA  timer
        JMP  load_time
next_timer:
        LDA  candidate
        ADI  4
        STA  candidate
        CPI  timers_end
        JPL  found_earliest
        JMP  compare_time
        JMI  earliest_yet
        JMP  next_timer
found_earliest:
        LDA  time
        OUT  alarm_high
        LDA  time + 1
        OUT  alarm_middle
        LDA  time + 2
        OUT  alarm_low
        JPI  alarm_set

read_clock:
        INP  clock_high
        STA  now
        INP  clock_middle
        STA  now + 1
        INP  clock_low
        STA  now + 2
        RET

; The rest work on the variable "time", and on the time whose address is in the accumulator.
load_time:
        STA  at
        .repeat 3, place
        LDS  at
        STA  time + place
        .end
        RET

store_time:
        STA  at
        .repeat 3, place
        LDA  time + place
        STS  at
        .end
        RET

add_time:
        ADI  2
        STA  at
        CLR  carry
        .repeat 3, place
        LDN  at
        ADD  time + 2 - place
        ADD  carry
        STA  carry
        AND  low_16
        STA  time + 2 - place
        LDA  carry
        SHR  16
        STA  carry
        DEC  at
        .end
        RET

compare_time:                           ; minus, if the other is the earlier
        STL  compared
        STA  at
        .repeat 2, place
        LDS  at
        CMP  time + place
        JNZ  differs
        .end
        LDN  at
        CMP  time + 2
differs:
        JPI  compared
