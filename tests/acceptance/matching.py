import math


def assert_matches(found, expected, tolerance=1e-6, path="expect"):
    """Counts, names and dates exactly; other numbers within the tolerance. More keys in the answer are fine."""
    if isinstance(expected, dict):
        assert isinstance(found, dict), f"{path}: {found!r}"
        if path.endswith(".failed_at"):
            assert sorted(found) == sorted(expected), path
        for key, value in expected.items():
            assert key in found, f"{path}.{key} is missing from {found!r}"
            assert_matches(found[key], value, tolerance, f"{path}.{key}")
    elif isinstance(expected, list):
        assert isinstance(found, list) and len(found) == len(expected), f"{path}: {found!r}"
        for index, value in enumerate(expected):
            assert_matches(found[index], value, tolerance, f"{path}[{index}]")
    elif type(expected) in (int, float) and type(found) in (int, float) and float in (type(found), type(expected)):
        assert math.isclose(found, expected, rel_tol=tolerance), f"{path}: {found!r}, not {expected!r}"
    else:
        assert (type(found), found) == (type(expected), expected), f"{path}: {found!r}, not {expected!r}"
