"""Which pictures of a very long run are kept as files."""

from dataclasses import dataclass

MAX_PICTURE_FILES = 2000
BYTES_PER_PICTURE = 450_000
"""The disk space to allow for each file. Noise compresses badly."""
_GROUP = 3


@dataclass(frozen=True)
class Retention:
    """Keeps one group of three pictures in every `one_in`. Three may make one in colour."""

    one_in: int = 1
    sounds: tuple[int, ...] = ()
    """These shots are always kept."""

    @classmethod
    def for_run(cls, pictures: int, keep_all: bool, sounds: tuple[int, ...] = ()) -> "Retention":
        return cls(1 if keep_all else max(-(-pictures // MAX_PICTURE_FILES), 1), sounds)

    @classmethod
    def none(cls) -> "Retention":
        return cls(0)

    def keeps(self, shot: int) -> bool:
        return shot in self.sounds or (self.one_in > 0 and shot // _GROUP % self.one_in == 0)

    def describe(self) -> str:
        if self.one_in <= 1:
            return "all" if self.one_in else "none"
        return f"the first {_GROUP} of every {_GROUP * self.one_in}"
