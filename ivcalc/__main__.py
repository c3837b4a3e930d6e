import sys

from ivcalc.app.cli import main

sys.exit(main())
