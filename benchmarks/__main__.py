"""Run the `main` of each module here, or of those named."""

import argparse
import importlib
import pkgutil
import sys

import benchmarks
from benchmarks.peers import MissingPeerError

_NOT_BENCHMARKS = {"__main__", "browser", "commands", "peers", "timing"}


def main() -> int:
    known = sorted(
        {module.name for module in pkgutil.iter_modules(benchmarks.__path__)} - _NOT_BENCHMARKS
    )
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=benchmarks.__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; by default, all"
    )
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from: {', '.join(known)}")
    del sys.argv[1:]  # A benchmark that has options of its own should not see these.
    exit_code = 0
    for name in names:
        print(f"\n== {name} ==", flush=True)
        try:
            importlib.import_module(f"benchmarks.{name}").main()
        except MissingPeerError as error:
            print(error, file=sys.stderr)
            exit_code = 1
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
