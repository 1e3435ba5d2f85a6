"""What earlier releases saved still opens, whole. Never regenerate the files in ``data/``."""

import pickle
import pickletools
from pathlib import Path

import pytest
from sage.all import QQ, ComplexBallField, I, RealBallField, exp, load, pi, sqrt

from sage_chebdfin import ChebyshevRecurrence, Limits, ProofError, value_at

BALLS = ComplexBallField(200)
HALF = QQ("1/2")
DATA = Path(__file__).with_name("data")


@pytest.fixture(scope="module")
def saved():
    return load(str(DATA / "format-1.sobj"))


@pytest.fixture(scope="module")
def kinds():
    return pickle.loads((DATA / "format-1-kinds.pickle").read_bytes())


def kummer(z):
    return 2 * (z.exp() - 1 - z) / z**2 * (BALLS(I) * z).exp()


@pytest.mark.parametrize(
    ("name", "degree", "point", "function"),
    [
        ("airy", 35, HALF, lambda z: z.airy_ai()),
        ("conditions", 20, HALF, lambda z: z.sin()),
        ("forced", 19, HALF, lambda z: z.sin() + BALLS(2) ** QQ("1/3")),
        ("expression", 19, (1 + I) / 2, kummer),
        ("rational", 44, HALF, lambda z: 1 / (z + 2)),
    ],
)
def test_models_keep_their_values_errors_and_derivatives(saved, name, degree, point, function):
    model = saved[name]
    assert model.degree() == degree
    assert 0 < model.error_enclosure().lower() <= model.error_bound() <= 1e-25
    assert model.minimax_enclosure().lower() > 0
    z, step = BALLS(point), QQ(2) ** -60
    assert function(z) in BALLS(model(point)) and BALLS(model(point)).rad() < 1e-24
    slope = (function(z + step) - function(z - step)) / (2 * step)
    assert abs(BALLS(model.derivative()(point)) - slope) < QQ(10) ** -24


def test_a_model_without_an_equation(saved):
    product = saved["product"]
    assert RealBallField(200)(BALLS(HALF).airy_ai() ** 2) in product(HALF)
    assert product.parent() is saved["parent"] is saved["airy"].parent()
    assert product.polynomial().variable_name() == "t" and product.interval() == (-2, 3)


def test_the_other_public_objects(saved):
    recurrence = ChebyshevRecurrence([-1, 1])
    assert saved["recurrence"] == recurrence and saved["polygon"] == recurrence.newton_polygon()
    assert saved["limits"].degree == 1000 and isinstance(saved["limits"], Limits)
    assert repr(saved["condition"]) == repr(2 * value_at(pi, 1) == 1)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("operator", lambda z: z.sin()),
        ("singular", lambda z: z.bessel_J(0)),
        ("boundary", lambda z: z.sin()),
        ("forced", lambda z: z.exp()),
        ("forced at a singular point", lambda z: z.sin() / z),
        ("formula", lambda z: z.sin().exp() / (z + BALLS.pi()).sqrt()),
        ("algebraic", lambda z: (BALLS(2) ** QQ("1/3") * z).exp()),
        ("ball", lambda z: z.exp()),
        ("derivative", lambda z: (z.cos() - z.sin() / z) / z),
        ("restricted", lambda z: z.sin()),
        ("rational", lambda z: 1 / (z + 2)),
        ("exact", lambda z: z**3 - z / 3),
    ],
)
def test_every_kind_of_model_is_still_refinable(kinds, name, function):
    model, z, step = kinds[name], BALLS(HALF), QQ(2) ** -50
    assert abs(BALLS(model(HALF)) - function(z)) < QQ(10) ** -24
    bend = (function(z + step) - 2 * function(z) + function(z - step)) / step**2
    assert abs(BALLS(model.derivative(2)(HALF)) - bend) < QQ(10) ** -23


def test_every_other_kind(kinds):
    assert BALLS(HALF).sin() ** 2 + 1 in BALLS(kinds["arithmetic"](HALF))
    assert kinds["arithmetic"].error_bound() < 1e-24
    assert kinds["arithmetic"].parent() is kinds["parent"]
    x = QQ["x"].gen()
    assert kinds["recurrence"] == ChebyshevRecurrence([-I * x, 1], interval=(0, 2))
    assert kinds["polygon"] == ChebyshevRecurrence([-x - 15, 2 * x + 32]).newton_polygon()
    assert repr(kinds["form"]) == repr(value_at(1, 1) * sqrt(2) + 3)
    assert repr(kinds["condition"]) == repr(value_at(0) - value_at(pi) == exp(1))
    assert kinds["limits"] == Limits(order=9)


@pytest.fixture(scope="module")
def pieces():
    return pickle.loads((DATA / "format-1-pieces.pickle").read_bytes())


def test_models_in_pieces(pieces):
    f, z = pieces["jump"], BALLS(HALF)
    assert f.breakpoints() == [-1, QQ("1/3"), 1] and f.jumps()[0].contains_exact(QQ("1/3"))
    assert z.exp() in BALLS(f(HALF)) and 0 < f.error_enclosure().lower() <= f.error_bound() < 1e-10
    assert BALLS(QQ("1/3")).cos() in BALLS(f(QQ("1/3")))
    assert abs(BALLS(f.pieces()[1].derivative()(HALF)) - z.exp()) < QQ(10) ** -10
    tanh, end = pieces["tails"], pieces["end"]
    assert BALLS(50).tanh() in BALLS(tanh(50)) and tanh.error_bound() < 1e-7
    assert tanh.parent() is pieces["parent"] and end == tanh.pieces()[0]
    with pytest.raises(ProofError, match="jump over zero"):
        pieces["polynomial"].roots()
    assert repr(pieces["problem"]) == "exp(x)"


def test_sources_in_pieces():
    saved = pickle.loads((DATA / "format-1-split.pickle").read_bytes())
    assert repr(saved["formula"].problem()) == "abs(sin(3*x)) + floor(x)"
    assert saved["formula"].roots() == [0]
    for name in ("equation", "piece"):
        slope = BALLS(saved[name].derivative()(9))
        assert slope.contains_exact(QQ("-1/54")) and slope.rad() < 1e-9


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("with a constant", lambda z: z.sin()),
        ("singular", lambda z: z.bessel_J(1)),
        ("jump", lambda z: (z - QQ("1/3")).exp()),
        ("model", lambda z: z.sin().exp()),
        ("arithmetic", lambda z: z.sin().exp()),
    ],
)
def test_solutions_of_systems_are_still_refinable(name, function):
    model = pickle.loads((DATA / "format-1-systems.pickle").read_bytes())[name]
    z, step = BALLS(HALF), QQ(2) ** -50
    assert function(z) in BALLS(model(HALF)) and model.error_bound() <= 1e-10
    slope = (function(z + step) - function(z - step)) / (2 * step)
    assert abs(BALLS(model.derivative()(HALF)) - slope) < QQ(10) ** -9


@pytest.mark.parametrize("name", sorted(path.name for path in DATA.glob("*.pickle")))
def test_saving_again_names_nothing_new(name):
    """Each name in a pickle must exist in every later release."""

    def names(data):
        return {name for op, name, _ in pickletools.genops(data) if op.name == "GLOBAL"}

    data = (DATA / name).read_bytes()
    assert names(pickle.dumps(pickle.loads(data), 2)) == names(data)
