"""`lotbook grade`, as a whole process."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.files import LAYOUTS, bare_loop, write_csv
from benchmarks.timing import report, side_by_side

# A child starts with its parent's peak, so the memory is read by a small process in between.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def run() -> None:
    def command(path: Path) -> list[str]:
        return [str(Path(sys.executable).with_name("lotbook")), "grade", str(path), "--criteria", "0.5,2,4", "--json"]

    quietly = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)
    for layout in LAYOUTS:
        path = write_csv(100_000, layout)
        ours, loop = side_by_side(partial(quietly, command(path)), partial(bare_loop, path), repeats=7)
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK, *command(path)])) // 10**6
        report(f"grade a million readings, a row a {layout} ({peak} MB) / loop", ours, loop, at_most=2.5)
    imports = [sys.executable, "-c", "import django, numpy, scipy.special"]
    times = side_by_side(partial(quietly, command(write_csv(20, "specimen"))), partial(quietly, imports), repeats=9)
    report("grade a small file / importing django, numpy, scipy.special", times[0], times[1], at_most=2)
