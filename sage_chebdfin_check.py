"""The command ``chebdfin-check``: it runs ``sage_chebdfin/check.py``, and does not import Sage."""

import runpy
from pathlib import Path


def main() -> None:
    runpy.run_path(str(Path(__file__).with_name("sage_chebdfin") / "check.py"), run_name="__main__")
