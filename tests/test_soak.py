"""
Random problems of every kind against independent values, and their certificates.

``make soak`` runs many more.
"""

import random

import gmpy2
import pytest
from random_problems import KINDS, solve_and_check
from seeds import seeds


@pytest.fixture
def no_silent_floats():
    """Make gmpy2 raise if a quotient of integers, which is a float, is ever rounded."""
    context = gmpy2.get_context()
    context.trap_inexact = True
    yield
    context.trap_inexact = False


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_and_are_tight(kind, no_silent_floats, capsys):
    ratios = []
    for seed in seeds(15):
        rng = random.Random(seed)
        case = KINDS[kind](rng)
        try:
            ratios.append(solve_and_check(rng, case))
        except BaseException:
            print(f"seed {seed}: {case.problem}, {case.options}")
            raise
    with capsys.disabled():
        print(f"\n{kind}: {len(ratios)} problems, bound / true error at most {max(ratios):.4f}")
