"""scipy's inverse of the Poisson tail, without importing `scipy.special`, which takes longer than grading a million
readings."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import cast

Quantile = Callable[[float, float], float]
_COMPILED = "scipy.special._special_ufuncs"


@cache
def gamma_quantile() -> Quantile:
    """`scipy.special.gammaincinv` itself. Where scipy keeps it is private, so the public import stands behind."""
    if "scipy.special" not in sys.modules:
        with suppress(ImportError, AttributeError):
            return _compiled()
    from scipy.special import gammaincinv

    return cast(Quantile, gammaincinv)


def _compiled() -> Quantile:
    scipy = find_spec("scipy")
    folders = (scipy and scipy.submodule_search_locations) or ()
    spec = PathFinder.find_spec(_COMPILED, [str(Path(folder, "special")) for folder in folders])
    if not spec or not spec.loader:
        raise ImportError(_COMPILED)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return cast(Quantile, module.gammaincinv)
