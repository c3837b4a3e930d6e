import argparse
import platform
import sys
from pathlib import Path

from benchmarks import growth, peers, widths

SECTIONS = {"peers": peers.run, "growth": growth.run, "widths": widths.run}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Exits with 1 if answers disagree.")
parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
parser.add_argument("--formulas", type=Path, help="only time a file of lines 'PROGRAM ==> covers A B within W'")
given = parser.parse_args()
if unknown := set(given.sections) - set(SECTIONS):
    parser.error(f"no such section: {', '.join(unknown)}")

print(f"Python {platform.python_version()} on {platform.machine()}")
if given.formulas:
    sys.exit(not widths.run_file(given.formulas))
agreements = [SECTIONS[name]() for name in given.sections or SECTIONS]
sys.exit(not all(agreements))
