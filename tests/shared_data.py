"""The public data sets, which live beside the checkout because they cannot be redistributed."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("PATHROUND_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def shared(name):
    """The path of a data file such as "networks/london.csv"; skips the test where it is absent."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"{name} is not in the public data folder (set PATHROUND_DATA)")
    return path
