"""Outside data with independently computed answers, kept beside the project and never in it."""

import os
from pathlib import Path

import pytest

from tests.support.project import ROOT

_DEFAULT = ROOT.parent / "shared" / "reference"


def reference_path(*parts):
    """A file or folder of the reference data. Without them the test is skipped, and in CI it fails."""
    path = Path(os.environ.get("COHORTGATE_REFERENCE_DATA", _DEFAULT)).joinpath(*parts)
    if not path.exists():
        message = f"{path} is missing: set COHORTGATE_REFERENCE_DATA to the reference data's folder"
        if os.environ.get("CI"):
            pytest.fail(message)
        pytest.skip(message, allow_module_level=True)
    return path
