"""`cohortgate --help` against importing pandas, each in a new process: `python -m benchmarks.start`."""

import sys

from benchmarks.harness import medians, python_seconds, within

MOST_RATIO, ROUNDS = 0.5, 5


def main() -> int:
    rounds = [
        {"help": python_seconds("-m", "cli", "--help"), "pandas": python_seconds("-c", "import pandas")}
        for _ in range(ROUNDS)
    ]
    taken = medians(rounds)
    return int(not within("cohortgate --help", taken["help"], taken["pandas"], MOST_RATIO))


if __name__ == "__main__":
    sys.exit(main())
