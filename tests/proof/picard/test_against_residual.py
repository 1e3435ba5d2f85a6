"""The two methods of ``validate`` share no bound, so their enclosures check each other."""

import random

import pytest
from chebyshev_oracle import I, random_coefficients, random_polynomial
from sage.all import QQ, RBF
from seeds import seeds

from sage_chebdfin import approximate, validate, value_at
from sage_chebdfin.proof.picard.iteration import Picard


@pytest.mark.parametrize("seed", seeds(40))
def test_enclosures_overlap(seed):
    rng = random.Random(seed)
    order, gaussian = rng.randint(1, 3), seed % 4 == 3
    operator = random_coefficients(rng, order, gaussian, reach=3)
    a, b = rng.choice([(-1, 1), (0, 2), (QQ(-3) / 2, QQ(1) / 3), (-I, 1 + I)])
    values = [QQ(rng.randint(1, 9)) / rng.choice([-3, 1, 2]) for _ in range(order)]
    options = {"interval": (a, b), "rhs": rng.choice([0, random_polynomial(rng, 2, gaussian)])}
    if seed % 3:
        options.update(initial=values, at=a + (b - a) * QQ(rng.randint(-1, 6)) / 6)
    else:
        options["conditions"] = [
            value_at(a, k) + value_at(b, k + 1) / 50 == value for k, value in enumerate(values)
        ]
    candidate = approximate(operator, degree=rng.randint(0, 25), **options).coefficients()
    candidate[rng.randrange(len(candidate))] += rng.choice([0, 0, QQ(10) ** -rng.randint(-3, 20)])
    residual = validate(operator, candidate, **options)
    picard = validate(operator, candidate, method="picard", ring=rng.choice([QQ, RBF]), **options)
    assert picard.overlaps(residual)
    assert picard.upper() <= 1.01 * picard.lower()


def test_a_boundary_layer_is_iterated_on_only_once(monkeypatch):
    runs, inverse = [], Picard._inverse
    monkeypatch.setattr(Picard, "_inverse", lambda *given: runs.append(1) or inverse(*given))
    operator = [1, 1, "1/100"]
    options = {"conditions": [value_at(0) == 0, value_at(1) == 1], "interval": (0, 1)}
    f = approximate(operator, degree=60, **options)
    assert validate(operator, f, method="picard", **options).overlaps(f.error_enclosure())
    assert len(runs) == 1
