import subprocess
import sys

import pytest

from relstats.bounds import rate_bound, upper_rate
from relstats.messages import InputError

CASES = [(d, 2e6, c) for d in (*range(120), 4321, 10**7, 10**12) for c in (1e-6, 0.6, 0.9, 0.999999)]
PROGRAM = f"""
import sys
from relstats import bounds, poisson
poisson._COMPILED += sys.argv[1]
rates = [bounds.upper_rate(*case) for case in {CASES}]
print("scipy.special" in sys.modules, rates, bounds.k_factor(3, 0.6) / 2e6 == bounds.upper_rate(3, 2e6, 0.6))
"""


@pytest.mark.parametrize("moved", ["", "_moved"])
def test_a_new_process_gets_the_same_bounds_wherever_scipy_keeps_its_function(moved):
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, moved], text=True)
    assert printed == f"{bool(moved)} {[rate_bound(*case).upper_per_hour for case in CASES]} True\n"


@pytest.mark.parametrize("arguments", [(-1, 1000, 0.6), (1, 0, 0.6), (1, 1000, 60)])
def test_bad_input_is_refused(arguments):
    with pytest.raises(InputError):
        upper_rate(*arguments)
