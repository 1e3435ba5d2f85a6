"""Seeds for the property tests. CHEBDFIN_SOAK multiplies their number."""

import os


def seeds(count):
    return range(count * int(os.environ.get("CHEBDFIN_SOAK", "1")))
