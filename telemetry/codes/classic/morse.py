"""Morse code (ITU-R M.1677), a rough source code: letters common in English get short signs."""

from telemetry.errors import VoyagerError

# The letters of the signs with one to four marks, in binary counting order with a dot as 0.
# A space stands for a sign that no English letter has.
_LETTERS = "ETIANMSURWDKGOHVF L PJBXCYZQ"

SIGNS = {
    letter: bin(number)[3:].replace("0", ".").replace("1", "-")
    for number, letter in enumerate(_LETTERS, start=2)
    if letter != " "
} | {str(digit): "-----.....-----"[10 - digit :][:5] for digit in range(10)}


def to_morse(text: str) -> str:
    """Write a text in Morse code.

    Args:
        text: Letters from A to Z in either case, digits and spaces.

    Returns:
        Dots and dashes, with a space between letters and a slash between words. Morse needs these
        pauses: without them, .- could be A or ET.

    Examples:
        >>> to_morse("SOS 73")
        '... --- ... / --... ...--'
    """
    for character in "".join(text.upper().split()):
        if character not in SIGNS:
            raise VoyagerError(f"This table of Morse has A to Z and 0 to 9, but no {character!r}.")
    return " / ".join(" ".join(SIGNS[letter] for letter in word) for word in text.upper().split())
