"""Random chains of operations on coarse models in pieces, followed in ball arithmetic."""

import random

import pytest
from covers import branches
from gmpy2 import mpq
from models import R, X, holds
from sage.all import QQ, TestSuite
from seeds import seeds

FORMULAS = {
    "sin(3*x)": lambda t: (3 * t).sin(),
    "x^2 - 1/3": lambda t: t**2 - QQ("1/3"),
    "exp(x) - 1": lambda t: t.exp() - 1,
    "1/2": lambda t: R(1) / 2,
    "-x": lambda t: -t,
}

STEPS = [
    lambda f, g: f + g,
    lambda f, g: f * g,
    lambda f, g: f / (g * g + 9),
    lambda f, g: abs(f - g),
    lambda f, g: f.max(g),
    lambda f, g: f.min(g),
    lambda f, g: (f - g).sin(),
    lambda f, g: f(g.arctan() / 2),
]


class Truth:
    """A function on balls, with the methods that ``STEPS`` use."""

    def __init__(self, function):
        self.at = function

    def __call__(self, inner):
        return Truth(lambda t: self.at(inner.at(t)))


def _lift(name):
    def method(self, *others):
        def at(t):
            values = (g.at(t) if isinstance(g, Truth) else R(g) for g in others)
            return getattr(self.at(t), name)(*values)

        return Truth(at)

    setattr(Truth, name, method)


for _name in ("__add__", "__sub__", "__mul__", "__truediv__", "__abs__"):
    _lift(_name)
for _name in ("max", "min", "sin", "arctan"):
    _lift(_name)


def drawn(rng):
    cut, texts = QQ((rng.randrange(-6, 7), 7)), rng.sample(sorted(FORMULAS), 2)
    model = branches((-1, str(cut), 1), *texts, eps=mpq(1, 10 ** rng.choice([3, 6, 12])))
    left, right = (FORMULAS[text] for text in texts)
    return model, Truth(
        lambda t: left(t) if t < cut else right(t) if t > cut else left(t).union(right(t))
    )


@pytest.mark.parametrize("seed", seeds(12))
def test_a_chain_of_operations(seed):
    rng = random.Random(seed)
    f, truth = drawn(rng)
    for step in rng.choices(STEPS, k=3):
        g, other = drawn(rng)
        f, truth = step(f, g), step(truth, other)
    TestSuite(f).run(raise_on_failure=True, skip=["_test_pickling"])
    points = [c + s * QQ(10) ** -k for c in f.breakpoints() for s in (-1, 1) for k in (2, 5, 30)]
    points = sorted(t for t in points if abs(t) <= 1)
    ys = [truth.at(R(t)) for t in points]
    top, bottom, zeros = f.maximum(), f.minimum(), (f - X / 9).roots(proof=False)
    for t, y in zip(points, ys):
        in_jump = any(c.overlaps(R(t)) for c in f.jumps())
        if y.rad() < 1e-100:
            assert holds(f(t), y, 99 if in_jump else 1.01 * f.error_bound() + 1e-70), t
        assert not (y > top or y < bottom)
    for s, t, y, z in zip(points, points[1:], ys, ys[1:]):
        if (y - s / 9) * (z - t / 9) < 0:
            assert any(c.overlaps(R(s).union(t)) for c in zeros)
