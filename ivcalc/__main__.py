"""The `ivcalc` command, and `python -m ivcalc`."""

import gc
import os
import sys


def main() -> int:
    # What the imports make lives to the end, so the collector need never look at it.
    gc.disable()
    try:
        from ivcalc.cli import main as cli
    except KeyboardInterrupt:
        return 130
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    status = cli.main()
    if sys.getprofile() or sys.gettrace() or "ivcalc.shell" in sys.modules or "matplotlib" in sys.modules:
        return status
    # All is written and flushed. Taking the modules apart would add a tenth to a one-liner's time.
    os._exit(status)


if __name__ == "__main__":
    sys.exit(main())
