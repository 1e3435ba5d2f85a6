"""Local series with their tail bounds, against closed forms."""

import pytest
from gmpy2 import mpq
from sage.all import QQ, ComplexBallField

from sage_chebdfin.errors import ProofError
from sage_chebdfin.proof.singular.majorant import LocalData, LocalSeries
from sage_chebdfin.series.balls import to_sage
from sage_chebdfin.series.scalars import Gaussian

z = QQ["z"].gen()
BALLS = ComplexBallField(1000)
TINY = QQ(2) ** -150


def local_series(rows, first, order=1, forcing=(), origin=0, precision=64):
    def data(bits):
        balls = ComplexBallField(bits)
        *lists, right, start = ([balls(a) for a in p] for p in (*rows, forcing, first))
        return LocalData(balls(origin), lists, right, start)

    return LocalSeries(data, order, precision)


def losses(series, point, bits, truth):
    """Check the derivatives against ``truth(k)``, and return each radius over the true error."""
    ratios = []
    for k, (centre, radius) in enumerate(series.derivatives(point, bits)):
        error = abs(BALLS(truth(k)) - BALLS(to_sage(centre)))
        assert error <= QQ(radius) <= QQ(2) ** -bits
        ratios.append(QQ(radius) / error)
    return ratios


@pytest.mark.parametrize("bits", [0, 100])
@pytest.mark.parametrize("rate", [1, 16])
def test_the_tail_bound_is_sharp_for_a_geometric_series(rate, bits):
    series = local_series([[3], [-3 * rate]], [1], order=3)
    assert series.radius == mpq(1, rate)
    point = series.radius / 4
    ratios = losses(series, point, bits, lambda k: (1 / (1 - rate * z)).derivative(k)(QQ(point)))
    assert all(loss < 2 for loss in ratios)


@pytest.mark.parametrize(
    ("rows", "first", "forcing", "function"),
    [
        ([[1], [], [-1]], [1], [], 1 / (1 - z**2)),
        ([[1], *[[]] * 39, [-1]], [1], [], 1 / (1 - z**40)),
        ([[1], [], [], [-50]], [1], [], 1 / (1 - 50 * z**3)),
        (
            [[1], *[[-(4**j)] for j in range(1, 9)]],
            [1],
            [],
            1 / (2 - sum((4 * z) ** j for j in range(9))),
        ),
        ([[0, 1], [-200, -1]], [1], [], (1 - z) ** -200),
        ([[1, 1], [-8, -4]], [1], [], 1 / (1 - 4 * z)),
        ([[1], [-1]], [], [0] * 30 + [10**30], 10**30 * z**30 / (1 - z)),
        ([[1], [-1]], [0] * 30 + [10**30], [], 10**30 * z**30 / (1 - z)),
        ([[1]], [], [1, 2, 3], 1 + 2 * z + 3 * z**2),
    ],
    ids=lambda value: str(value)[:20],
)
def test_rational_functions_are_enclosed(rows, first, forcing, function):
    series = local_series(rows, first, 2, forcing, origin=QQ(1) / 4)
    poles = z.parent()(function.denominator()).radical().complex_roots()
    assert 0.999 <= min(map(abs, poles), default=1) / QQ(series.radius) <= 16.001
    for step in (series.radius / 4, Gaussian(mpq(0), series.radius / 5), mpq(0)):
        for bits in (0, 60):
            values = [function.derivative(k)(to_sage(step)) for k in range(2)]
            losses(series, mpq(1, 4) + step, bits, values.__getitem__)


@pytest.mark.parametrize(
    ("R0", "R1"),
    [
        (z - 40 - TINY, z**0),
        (z - 16 + TINY, z - 16),
        (z, 1000 * (z - 15 + TINY)),
    ],
    ids=["a root far ahead", "a root just behind", "a lull"],
)
def test_the_terms_may_swell_after_the_first_ones(R0, R1):
    """The recurrence ``R0(n) y_n = R1(n - 1) y_(n-1)`` is summed far beyond what is needed."""
    series = local_series([R0.list(), (-R1).list()], [1], precision=256)
    point = series.radius / 4
    term = total = BALLS(1)
    for n in range(1, 250):
        term *= QQ(point) * R1(n - 1) / R0(n)
        total += term
    for bits in (0, 120):
        losses(series, point, bits, lambda k: total)


def test_derivatives_of_high_order_of_a_tiny_function():
    series = local_series([[1], [-1]], [TINY], order=20)
    losses(series, mpq(1, 4), 0, lambda k: (TINY / (1 - z)).derivative(k)(QQ(1) / 4))


def test_an_exponential_is_summed_despite_cancellation():
    series = local_series([[0, 1], [60]], [10**40])
    point = series.radius / 4
    losses(series, point, 200, lambda k: 10**40 * BALLS(-60 * QQ(point)).exp())
    assert series.radius * 60 > 4


def test_a_point_too_far_is_refused():
    with pytest.raises(ProofError, match="too far"):
        local_series([[1], [-1]], [1]).derivatives(mpq(3, 10), 10)


def test_a_divergent_series_is_refused():
    """The terms are the factorials."""
    with pytest.raises(ProofError, match="diverge"):
        local_series([[1], [-1, -1]], [1])
