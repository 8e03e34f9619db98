; The commands, which are the same from Earth and from the sequence.

load_opcode = 10
most_arguments = 66

.macro COMMAND routine, arguments
        .word arguments << 12 | routine
.end

        .region "table of commands"
command_table:                          ; by opcode, from 1, with the fewest arguments that each needs
        COMMAND command_done, 0
        COMMAND set_code, 1
        COMMAND set_rate, 2
        COMMAND set_mode, 1
        COMMAND take_picture, 4
        COMMAND point, 3
        COMMAND play_tape, 1
        COMMAND write_memory, 2
        COMMAND read_memory, 3
        COMMAND load_sequence, 0
        COMMAND turn_antenna, 1
        COMMAND warm_platform, 1
        COMMAND select_receiver, 1
        COMMAND select_transmitter, 1
        COMMAND switch_load, 1
        COMMAND set_command_loss, 2
        COMMAND set_star, 1
        COMMAND select_band, 1
        COMMAND select_antenna, 1
        COMMAND select_aacs, 1
command_table_end:

        .region "command dispatch"
; Takes a heading apart, and finds the command's routine. Minus means that it is no command.
look_up:
        STL  looked_up
        STA  opcode
        ANI  0xFF
        STA  length
        STA  to_gather
        LDA  opcode
        SHR  8
        STA  opcode
        CPI  load_opcode
        JNZ  not_a_load
        CLR  to_gather
not_a_load:
        SBI  1
        JMI  look_up_done
        ADI  command_table
        STA  at
        LDI  command_table_end - 1
        CMP  at
        JMI  look_up_done
        LDI  most_arguments
        CMP  to_gather
        JMI  look_up_done
        LDN  at
        STA  routine
        SHR  12
        NEG
        ADD  length
look_up_done:
        JPI  looked_up

; Copies the arguments, with the routine whose address is in "fetch".
gather: STL  gathered
        LDI  arguments
        STA  at
        INC  to_gather
        JMP  count_argument
gather_word:
        JPI  fetch
        STS  at
count_argument:
        DSZ  to_gather
        JMP  gather_word
        JPI  gathered

; Carries out the command, and logs it with the report that is in the accumulator.
execute:
        STL  executed
        STA  source
        JPI  routine
send_and_log:
        OUT  send
command_done:                           ; each command's routine ends here
        PASS source
        PASS opcode
        PASS length
        LDI  4
        JMP  pass_arguments
        SEND to_log
        JPI  executed

; Adds as many arguments to the coded command as the accumulator says.
pass_arguments:
        STL  passed
        STA  left
        LDI  arguments
        STA  at
pass_argument:
        LDS  at
        OUT  data
        DSZ  left
        JMP  pass_argument
        JPI  passed

        .region "link commands"
set_code:
        LDA  arguments
        CPI  format_count
        JPL  command_done
        FOR_FDS link_format
        PASS arguments
        WITH to_memory, send_and_log

set_rate:
        FOR_FDS link_rate_high
        LDA  arguments
        IOR  rate_flag
        OUT  data
        PASS arguments + 1
        WITH to_memory, send_and_log

set_mode:
        LDA  arguments
        CPI  mode_count
        JPL  command_done
        SHL  1
        ADI  mode_table
        JMP  set_link
        JMP  command_done

; Gives the FDS the format and the rate that are at the address in the accumulator.
set_link:
        STA  at
        FOR_FDS link_format
        LDS  at
        OUT  data
        PASS rate_flag
        LDN  at
        OUT  data
        SEND to_memory
        RET

play_tape:
        FOR_FDS play_count
        PASS arguments
        WITH to_memory, send_and_log

        .region "memory loads"
; An 18-bit word comes from Earth as two, with its top two bits in the first.
write_memory:
        LDA  arguments
        CPI  2
        JPL  write_wide
        LDA  length
        JMP  pass_arguments
        WITH to_memory, send_and_log
write_wide:
        LDI  2
        JMP  pass_arguments
        LDA  length
        SHR  1
        STA  left
        JMP  count_wide
wide_word:
        LDS  at
        SHL  16
        STA  work
        LDS  at
        IOR  work
        OUT  data
count_wide:
        DSZ  left
        JMP  wide_word
        WITH to_memory, send_and_log

; The FDS sends the readout. It sees an 18-bit memory as twice as many words.
read_memory:
        LDA  arguments
        SHR  8
        STA  work
        OUT  data
        SEND to_readout
        FOR_FDS readout_content
        LDA  arguments
        ANI  1
        ORI  2                          ; a label's content is 2 for memory, and 3 for text
        SHL  14
        OUT  data
        PASS work
        CPI  2
        JPL  read_wide
        PASS arguments + 1
        PASS arguments + 2
        WITH to_memory, send_and_log
read_wide:
        .repeat 2, place
        LDA  arguments + 1 + place
        SHL  1
        OUT  data
        .end
        WITH to_memory, send_and_log

        .region "camera and AACS commands"
take_picture:
        LDI  4
        JMP  pass_arguments
        WITH to_camera, send_and_log

point:  WITH point_order, order_aacs
turn_antenna:
        WITH turn_order, order_aacs
warm_platform:
        WITH warm_order, order_aacs
set_star:
        LDI  star_order
order_aacs:
        OUT  data
        LDI  3
        JMP  pass_arguments
        WITH to_aacs, send_and_log

select_aacs:
        CLR  aacs_changes
        JMP  watch_heartbeat
        PASS arguments
        WITH to_aacs_power, send_and_log

        .region "radio and power commands"
select_band:                            ; this also brings back a transmitter that was shed
        PUT  band_switch
        PASS arguments
        SEND to_radio
        PUT  power_switch
        PUT  1
        WITH to_radio, send_and_log

select_receiver:
        WITH receiver_switch, throw_switch
select_transmitter:
        WITH transmitter_switch, throw_switch
select_antenna:
        LDI  antenna_switch
throw_switch:
        OUT  data
        PASS arguments
        WITH to_radio, send_and_log

switch_load:
        LDA  arguments
        SHR  8
        OUT  data
        LDA  arguments
        ANI  1
        OUT  data
        WITH to_load, send_and_log

set_command_loss:
        LDA  arguments
        STA  loss_minutes
        LDA  arguments + 1
        STA  loss_minutes + 1
        JMP  work_out_period
        JMP  heard_from_earth
        JMP  command_done
