"""Which pictures of a very long run get a file."""

from dataclasses import dataclass

MOST_KEPT = 2000
BYTES_PER_PICTURE = 450_000
"""Room to allow on the disk: noise compresses badly."""
_GROUP = 3


@dataclass(frozen=True)
class Keeping:
    """Three pictures in a row, which may make one in colour, out of every `one_in` threes."""

    one_in: int = 1

    @classmethod
    def for_run(cls, pictures: int, keep_all: bool) -> "Keeping":
        return cls(1 if keep_all else max(-(-pictures // MOST_KEPT), 1))

    def keeps(self, shot: int) -> bool:
        return self.one_in > 0 and shot // _GROUP % self.one_in == 0

    def describe(self) -> str:
        if self.one_in <= 1:
            return "all" if self.one_in else "none"
        return f"the first {_GROUP} of every {_GROUP * self.one_in}"
