"""The textbook codes, small enough to follow by hand. Places in a word are counted from 0.

Every block code here is a `BlockCode`, so `send_bits` and `bit_error_rates` accept any of them.
"""

from telemetry.codes.classic.block_code import BlockCode, Decoded
from telemetry.codes.classic.families import (
    extended_hamming,
    hadamard,
    hamming,
    parity,
    repetition,
    simplex,
    uncoded,
)
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.golay_codes import golay23, golay24, ternary_golay, ternary_golay_dual
from telemetry.codes.classic.greedy import lexicode
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.octonions import octonion_code
from telemetry.codes.classic.residues import ResidueCode
from telemetry.codes.classic.small_reed_solomon import SmallReedSolomon
from telemetry.codes.classic.trials import Trial, bit_error_rates, send_bits

__all__ = [
    "BlockCode",
    "Decoded",
    "FiniteField",
    "LinearCode",
    "ResidueCode",
    "SmallReedSolomon",
    "Trial",
    "bit_error_rates",
    "extended_hamming",
    "golay23",
    "golay24",
    "hadamard",
    "hamming",
    "lexicode",
    "octonion_code",
    "parity",
    "repetition",
    "send_bits",
    "simplex",
    "ternary_golay",
    "ternary_golay_dual",
    "uncoded",
]
