"""Growth bounds against the solutions that grow the most."""

import math

import numpy as np
import pytest
from gmpy2 import mpq
from unit_equations import I, derivatives, equation, t

from sage_chebdfin.proof.growth.growth import Growth
from sage_chebdfin.series.scalars import ONE, ZERO

#: An operator, an anchor, and the bits that the sharpened bound may lose.
CASES = {
    "integral": ([0, 4], -ONE, 1),
    "to the right": ([-20, 1], ZERO, 7),
    "to the left": ([20, 1], ZERO, 7),
    "stiff": ([60, 1], -ONE, 14),
    "oscillation": ([1024, 0, 1], ZERO, 12),
    "turning point": ([-400 * t, 0, 1], -ONE / 2, 30),
    "near a pole": ([0, 200 * t, 100 * t**2 + 1], ONE, 30),
    "complex": ([500 * I, t, 0, 2 + t], ONE / 3, 30),
}


@pytest.mark.parametrize("name", CASES)
def test_the_bounds_hold_before_and_after_sharpening(name):
    L, anchor, loss = CASES[name]
    order = len(L) - 1
    growth = Growth(equation(L), [(anchor, ONE), (anchor, -ONE)])
    data = [(1, [0] * order), *((0, unit) for unit in np.eye(order, dtype=int).tolist())]
    crude = [growth.errors(mpq(rho), list(map(mpq, start))) for rho, start in data]
    growth.sharpen(256)
    for (rho, start), first in zip(data, crude):
        sharp = growth.errors(mpq(rho), list(map(mpq, start)))
        values = [derivatives(L, start, anchor, end, rho) for end in (-ONE, ZERO, ONE)]
        for k, true in enumerate(np.maximum(np.abs(values).max(axis=0), start).tolist()):
            assert mpq(true * (1 - 1e-9)) <= min(first[k], sharp[k])
            assert k or sharp[k] <= true * 2**loss


@pytest.mark.parametrize(("residual", "defect"), [(16, 0), (0, 1), (16, 1)])
def test_the_defect_and_the_residual_add_up(residual, defect):
    """For ``16 e' = 11 e + rho`` the growth is just below 2, so little is lost in rounding it."""
    [bound] = Growth(equation([-11, 16]), [(ZERO, ONE)]).errors(mpq(residual), [mpq(defect)])
    true = defect * math.exp(11 / 16) + residual * math.expm1(11 / 16) / 11
    assert true <= bound <= 1.4 * true


def test_the_lead_is_the_least_on_all_paths():
    growth = Growth(equation([10 + 9 * t]), [(ZERO, ONE), (ZERO, -ONE)])
    assert growth.lead == 1 and growth.errors(ONE) == []


def test_a_missing_defect_is_not_taken_for_zero():
    with pytest.raises(ValueError, match="defect for each"):
        Growth(equation([1, 0, 1]), [(ZERO, ONE)]).errors(ZERO, [ONE])
