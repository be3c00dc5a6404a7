"""`lotbook grade`, as a whole process."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.files import LAYOUTS, bare_loop, write_csv
from benchmarks.timing import report, side_by_side

# What an engineer would write for a row a specimen. It checks nothing.
PANDAS = """
import sys, pandas
table = pandas.read_csv(sys.argv[1], index_col=0)
change = (table.div(table.iloc[:, 0], axis=0) - 1).abs() * 100
for limit in (0.5, 2, 4):
    print((change > limit).any(axis=1).sum())
"""
# A child starts with its parent's peak, so the memory is read by a small process in between.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""

quietly = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)


def command(path: Path) -> list[str]:
    return [str(Path(sys.executable).with_name("lotbook")), "grade", str(path), "--criteria", "0.5,2,4", "--json"]


def peak_megabytes(arguments: list[str]) -> int:
    return int(subprocess.check_output([sys.executable, "-c", PEAK, *arguments])) // 10**6


def against_pandas(path: Path) -> None:
    ours, script = command(path), [sys.executable, "-c", PANDAS, str(path)]
    graded = [row["failures"] for row in json.loads(subprocess.check_output(ours))["criteria"].values()]
    counted = list(map(int, subprocess.check_output(script).split()))
    # Binary rounding makes the script fail a few readings that lie exactly on a limit.
    assert all(abs(a - b) <= a / 100 for a, b in zip(graded[:3], counted, strict=True)), (graded, counted)
    times = side_by_side(partial(quietly, ours), partial(quietly, script), repeats=9)
    peaks = f"{peak_megabytes(ours)} / {peak_megabytes(script)} MB"
    report(f"grade a row a specimen / five lines of pandas ({peaks})", times[0], times[1], at_most=1)


def run() -> None:
    for layout in LAYOUTS:
        path = write_csv(100_000, layout)
        ours, loop = side_by_side(partial(quietly, command(path)), partial(bare_loop, path), repeats=7)
        peak = peak_megabytes(command(path))
        report(f"grade a million readings, a row a {layout} ({peak} MB) / loop", ours, loop, at_most=2.5)
        if layout == "specimen":
            against_pandas(path)
    imports = [sys.executable, "-c", "import django, numpy, scipy.special"]
    times = side_by_side(partial(quietly, command(write_csv(20, "specimen"))), partial(quietly, imports), repeats=9)
    report("grade a small file / importing django, numpy, scipy.special", times[0], times[1], at_most=2)
