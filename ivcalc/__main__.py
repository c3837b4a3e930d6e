"""The `ivcalc` command, and `python -m ivcalc`."""

import gc
import sys


def main() -> int:
    # What the imports make lives to the end, so the collector need never look at it.
    gc.disable()
    try:
        from ivcalc.cli import main as cli
    except KeyboardInterrupt:
        return 130
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
