"""The hardware as an AACS program sees it. Every name in the enumerations is predefined in assembly."""

from enum import IntEnum

from telemetry.clock import INTERRUPT_TICKS

INSTRUCTION_TICKS = 135
"""28 µs."""
BEAT_TICKS = 768 * INTERRUPT_TICKS
"""1.92 s."""
CLOCK_TICKS = (4 * INTERRUPT_TICKS, BEAT_TICKS // 8, BEAT_TICKS)


class Interrupt(IntEnum):
    ERROR_LEVEL = 0
    POWER_ON_LEVEL = 1
    INTERVAL_LEVEL = 4
    LIMIT_LEVEL = 6  # an axis has reached the limit, moving outwards
    # An order from the CCS has the level of its number plus 8.
    TURN_LEVEL = 8
    POINT_LEVEL = 9
    WARM_LEVEL = 10
    STAR_LEVEL = 11
    HUNDREDTH_LEVEL = 16
    CYCLE_LEVEL = 17  # every 240 ms
    BEAT_LEVEL = 18  # every 1.92 s


class Order(IntEnum):
    """What the CCS can ask of the AACS."""

    TURN_ORDER = 0
    POINT_ORDER = 1
    WARM_ORDER = 2
    STAR_ORDER = 3


class Input(IntEnum):
    """Ports for INP. The first six hold the words of the latest orders."""

    ORDERED_TURN = 0  # thousandths of a degree from Earth
    ORDERED_AZIMUTH = 1  # 65,536 to a turn
    ORDERED_ELEVATION = 2
    ORDERED_RATE = 3
    ORDERED_MINUTES = 4
    ORDERED_STAR = 5
    # The index register chooses the axis of the next two: 0 pitch, 1 yaw, 2 roll.
    ERROR_SENSOR = 6  # thousandths of a degree: the Sun sensor, or for roll the star tracker
    GYRO = 7  # in the steps by which the shortest pulse changes the rate
    GYROS_ON = 8
    AZIMUTH = 9
    ELEVATION = 10


ORDER_PORTS = {
    Order.TURN_ORDER: (Input.ORDERED_TURN,),
    Order.POINT_ORDER: (Input.ORDERED_AZIMUTH, Input.ORDERED_ELEVATION, Input.ORDERED_RATE),
    Order.WARM_ORDER: (Input.ORDERED_MINUTES,),
    Order.STAR_ORDER: (Input.ORDERED_STAR,),
}


class Output(IntEnum):
    """Ports for OUT."""

    INTERVAL = 0  # interrupt after this many 2.5 ms counts; 0 stops it
    POWER_CODE = 1
    # The index register chooses the axis of the next two.
    THRUSTER = 2  # fires for this many times 4 ms, up to 60, in the direction of the sign
    SENSOR_BIAS = 3  # moves the sensor's zero, in thousandths of a degree
    LIMIT = 4  # interrupt once, when any sensor reaches this reading; 0 stops it
    SLEW_RATE = 5  # 0 fast, 1 medium, 2 slow
    STEP_AZIMUTH = 6  # moves by this many steps from where it is now; 0 stops it
    STEP_ELEVATION = 7
    HEATER = 8
    TRACK_STAR = 9


class PowerCode(IntEnum):
    HEARTBEAT = 0o37
    TURN_COMPLETE = 0o41
    OMEN = 0o66
