"""The downlink's format and rate, which the CCS keeps and passes on to the FDS."""

from spacecraft.fds.dma import MAX_BIT_TICKS, MIN_BIT_TICKS
from spacecraft.fds.hardware import NO_CONVOLUTION_FLAG, Mailbox
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.variables import Routine, Variable
from telemetry.clock import TICKS_PER_SECOND
from telemetry.formats import FORMATS, ImagingMode, keeps_up

_CCS = Routine.maps["ccs-a"]


class LinkSettings(Routine):
    format_place = Variable(_CCS, "frame format")
    bit_ticks = Variable(_CCS, "bit rate", words=2)
    bypass_convolution = Variable(_CCS, "convolutional coder bypassed")

    def __init__(self, fds: FlightDataSubsystem) -> None:
        super().__init__(fds.memories)
        self._fds = fds

    def change(self, format_place: int | None = None, bit_ticks: int | None = None) -> str:
        self.format_place = place = (
            self.format_place if format_place is None else format_place
        ) % len(FORMATS)
        self.bit_ticks = ticks = min(max(bit_ticks or self.bit_ticks, MIN_BIT_TICKS), MAX_BIT_TICKS)
        flag = NO_CONVOLUTION_FLAG if self.bypass_convolution else 0
        self._fds.order(Mailbox.LINK_FORMAT, [place, flag | ticks >> 16, ticks & 0xFFFF])
        return f"format {FORMATS[place].name} at {TICKS_PER_SECOND / ticks:,.0f} bit/s"

    def keeps_up(self, mode: ImagingMode, scan: int) -> bool:
        return keeps_up(FORMATS[self.format_place % len(FORMATS)], self.bit_ticks, mode, scan)
