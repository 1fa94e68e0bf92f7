"""Kills a fitting 100 times, at seeded moments, and checks each recovery."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

from killing import PHASES, kill_and_check

died_while = Counter()
for seed in range(100):
    with tempfile.TemporaryDirectory() as home:
        died_while[kill_and_check(Path(home), PHASES[seed % len(PHASES)], seed)] += 1
print(f"All {died_while.total()} recoveries were whole: {dict(died_while)}")
