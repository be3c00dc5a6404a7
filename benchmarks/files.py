"""Simulated files of readings, and the bare loop that they are measured against."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

HOURS = (0, 24, 96, 168, 250, 500, 750, 1000, 1500, 2000)
LAYOUTS = ("specimen", "reading")
BARE_LOOP = """
import csv, sys
with open(sys.argv[1], newline="") as file:
    reader = csv.reader(file)
    next(reader)
    rows = [[row[0], *map(float, row[1:])] for row in reader]
"""


def readings(specimens: int) -> np.ndarray:
    """A row a specimen. About one in twenty ends beyond 0.5%."""
    random = np.random.default_rng(specimens)
    drift = 0.0022 * random.lognormal(0, 0.5, (specimens, 1)) * np.array(HOURS) / HOURS[-1]
    return np.asarray((random.normal(1000, 3, (specimens, 1)) * (1 + drift)).round(2))


def write_csv(specimens: int, layout: str) -> Path:
    """`layout` says what a row is."""
    rows = enumerate(readings(specimens).tolist())
    if layout == "specimen":
        lines = [
            "Specimen," + ",".join(f"{at} h" for at in HOURS),
            *(f"S{n:06}," + ",".join(map(str, row)) for n, row in rows),
        ]
    else:
        lines = [
            "specimen,hours,R",
            *(f"S{n:06},{at},{x}" for n, row in rows for at, x in zip(HOURS, row, strict=True)),
        ]
    path = Path(os.environ["LOTBOOK_HOME"]) / f"{layout}-{specimens}.csv"
    path.write_text("\n".join(lines) + "\n")
    return path


def bare_loop(path: Path) -> None:
    subprocess.run([sys.executable, "-c", BARE_LOOP, path], check=True)
