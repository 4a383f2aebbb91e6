"""The versions of the packages that can move a number or a figure."""

import sys

PACKAGES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "formulaic", "pyarrow", "matplotlib")


def in_use() -> dict[str, str]:
    """Python, and those that this process has imported."""
    return _python() | {name: sys.modules[name].__version__ for name in PACKAGES if name in sys.modules}


def installed(*more: str) -> dict[str, str]:
    from importlib import metadata

    found = _python()
    for name in (*more, *PACKAGES):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


def _python() -> dict[str, str]:
    return {"Python": sys.version.split()[0]}
