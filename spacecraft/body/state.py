"""The moving parts, in a form that compiled code can reach. No write to a memory changes them."""

from enum import IntEnum

import numpy as np

from spacecraft.core.registers import integers

PITCH, YAW, ROLL = range(AXES := 3)
AZIMUTH, ELEVATION = range(2)


class News(IntEnum):
    """Bits for what has just happened to the body, which the rest of the craft must hear of."""

    STRAYED = 1
    WARMED = 2
    FREED = 4
    SEIZED = 8


BODY = np.dtype(
    [
        # Each axis had this angle at this tick, and has turned steadily since.
        ("angle_deg", np.float64, AXES),
        ("angle_tick", np.int64, AXES),
        ("rate", np.int64, AXES),
        ("bias_mdeg", np.int64, AXES),
        *integers("limit_mdeg gyros_on star pulses burn_left"),
        # Each drive was here at this tick, and set off by this many steps at this rate.
        ("origin", np.int64, 2),
        ("slew_tick", np.int64, 2),
        ("steps", np.int64, 2),
        ("slew_rate", np.int64, 2),
        *integers("chosen_rate warmings_to_free fast_steps_left heater_on heater_works"),
        ("orders", np.int64, 6),
        # These belong to the emulator. They say when the pointing has to be looked at.
        *integers("stray_due adrift news"),
    ]
)
