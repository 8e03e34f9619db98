"""The `voyager` command, which is also `python -m voyager_emulator`."""

import gc
import sys

INTERRUPTED = 130


def main() -> None:
    """Run the command. It is imported in here, so that an early Ctrl-C shows no traceback."""
    # Start-up makes a great many objects that last, and Python would search them again and again.
    gc.set_threshold(50_000)
    try:
        from voyager_emulator.cli import app

        app.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # Nor need it search them on the way out.


if __name__ == "__main__":
    main()
