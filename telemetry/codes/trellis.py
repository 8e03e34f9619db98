"""Six steps of the k = 7 trellis in every lane at once: the inner loop of the Viterbi decoder.

A state is the last six bits, with the newest lowest. Its surviving path is one signed 16-bit word:
a 10-bit cost above a 6-bit tag. The tag names the state that the path was in six steps ago. Taking
the smaller of two words picks the cheaper path and carries its tag along. So add-compare-select is
two additions and a minimum, and no decision is stored on the way.
"""

from functools import reduce

from telemetry.codes.lanes import Row, Rows, vectorised

STATES = 64
STEPS = 6
SOFT_LIMIT = 31
TAPS = (0b1101101, 0b1001111)
"""Octal 133 and 171 read backwards, since the newest bit is the register's lowest."""

# The rows of the work space are the 64 paths, the same paths three steps later, each state's
# number, and the branch costs.
_HALFWAY, NUMBERS, _COSTS = STATES, 2 * STATES, 3 * STATES
DATUM = _COSTS + 4 * STEPS
"""The row of the reference path, from which the other costs are measured.

It is the path of state 0, or where bits are known, the cheapest path that fits them.
"""
PATH_ROWS = DATUM + 1

# Costs fit in ten bits. No state is more than 8 symbols from a path to any other, so costs lie
# within 8 x 31 = 248 of the datum. Six steps add 6 x 62 = 372 at most, and lead from any state to
# any other, so a path that starts 400 behind always loses. In all, 248 + 400 + 372 = 1,020.
_DATUM_COST = 248 - 512 << 6
_RULED_OUT = 400 << 6


def symbols_for(register: int) -> int:
    """Return the two symbols for seven bits: 133 inverted in the high bit, and 171 in the low."""
    return (~(register & TAPS[0]).bit_count() & 1) << 1 | (register & TAPS[1]).bit_count() & 1


def _soft_symbols(pair: Row) -> list[Row]:
    """Split each lane into its two symbols, clipped and shifted above the tag's bits."""
    return [
        byte.minimum(SOFT_LIMIT << 6).maximum(-SOFT_LIMIT << 6)
        for byte in (pair << 8 >> 2, pair >> 2 & -STATES)
    ]


def _write_costs(paths: Rows, symbols: Rows) -> None:
    """Write the cost of each branch: the sum of the soft symbols that disagree with it.

    The cost of the symbols 11 at all six steps is charged to every path at the first step, so a
    quarter of the later branches need no addition. The first step also renormalises the costs, by
    moving the datum back to `_DATUM_COST`.
    """
    pairs = [_soft_symbols(symbols[step]) for step in range(STEPS)]
    against_ones = reduce(Row.__add__, (soft.minimum(0) for pair in pairs for soft in pair))
    charge = ((paths[DATUM] & -STATES) + against_ones - _DATUM_COST).negated()
    paths[_COSTS + 0b11] = charge
    for step, (first, second) in enumerate(pairs):
        for sent, cost in enumerate([first + second, first, second]):
            paths[_COSTS + 4 * step + sent] = cost if step else cost + charge


def _three_steps(paths: Rows, eight: dict[int, Row], first_step: int) -> dict[int, Row]:
    """Advance by three steps the eight states that share their low three bits.

    They lead only to eight other states, so their paths can stay in registers.
    """

    def along(register: int, step: int) -> Row:
        path, sent = eight[register >> 1], symbols_for(register)
        return path if step and sent == 0b11 else path + paths[_COSTS + 4 * step + sent]

    for step in range(first_step, first_step + 3):
        states = [state << 1 | bit for state in eight if state < STATES // 2 for bit in (0, 1)]
        eight = {state: along(state, step).minimum(along(state | STATES, step)) for state in states}
    return eight


@vectorised
def advance(paths: Rows, symbols: Rows, tags: Rows) -> None:
    """Advance the paths by six steps, and write to `tags` the state that each came from.

    Each lane of `symbols` holds a pair of soft symbols.
    """
    _write_costs(paths, symbols)
    paths.settle()
    for low in range(8):
        tagged = {
            state: paths[state] & -STATES | paths[NUMBERS + state]
            for state in range(low, STATES, 8)
        }
        for state, path in _three_steps(paths, tagged, 0).items():
            paths[_HALFWAY + state] = path
    paths.settle()
    for low in range(8):
        arrived = _three_steps(
            paths, {state: paths[_HALFWAY + state] for state in range(low, STATES, 8)}, 3
        )
        for state, path in arrived.items():
            paths[state] = path
            tags[state] = path.narrowed(8)
    paths[DATUM] = paths[0]


@vectorised
def rule_out(paths: Rows, pins: Rows) -> None:
    """Drop the states that contradict known bits.

    Each lane of `pins` holds a mask in its high byte and the known bits in its low byte. Doing this
    once in six steps is exact: two paths that merge share their last six bits, so no choice between
    paths has yet depended on those bits.
    """
    bits, mask = pins[0], pins[0] >> 8

    def unless_ruled_out(state: int, otherwise: Row | int) -> Row:
        return ((bits ^ paths[NUMBERS + state]) & mask).where_zero(paths[state], otherwise)

    paths.settle()
    paths[DATUM] = cheapest = reduce(
        Row.minimum, (unless_ruled_out(state, 0x7FFF) for state in range(STATES))
    )
    paths.settle()
    for state in range(STATES):
        paths[state] = unless_ruled_out(state, cheapest + _RULED_OUT)
