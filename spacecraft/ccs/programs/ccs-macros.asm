; Idioms of the CCS. A coded command is a few words, which are put in a buffer and then sent.

        .computer ccs

.macro PUT number               ; adds a number to the coded command
        LDI  number
        OUT  data
.end

.macro PASS variable            ; adds a word of memory to it
        LDA  variable
        OUT  data
.end

.macro SEND device
        LDI  device
        OUT  send
.end

.macro LOG report               ; a report that has no words of its own
        PUT  report
        SEND to_log
.end

.macro TELL channel, variable   ; sets an engineering channel
        PUT  channel
        PASS variable
        SEND to_telemetry
.end

.macro FOR_FDS address          ; begins a write to the primary FDS
        PUT  0
        PUT  address
.end

.macro WITH address, routine    ; calls a routine with an address in the accumulator
        LDI  address
        JMP  routine
.end

.macro STOP timer
        LDA  never
        STA  timer
.end
