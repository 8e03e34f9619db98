"""The 18-bit processor that the two CCS and the two AACS computers share."""
