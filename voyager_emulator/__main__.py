"""The `voyager` command, which is also `python -m voyager_emulator`."""

import sys

INTERRUPTED = 130


def main() -> None:
    """Run the command. It is imported in here, so that an early Ctrl-C shows no traceback."""
    try:
        from voyager_emulator.cli import app

        app.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
