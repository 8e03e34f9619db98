"""From a raw I/Q recording to symbols: the carrier, the subcarrier and the symbol clock.

A recording, unlike a live signal, can be read twice. So nothing here is a loop that must pull in.
Each phase is estimated from the samples on both sides of a moment, a span of the recording at a
time. `front_end` is the one to read first.
"""
