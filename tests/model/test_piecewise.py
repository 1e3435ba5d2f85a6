"""Models in pieces, against closed forms, sampled hardest beside each breakpoint."""

import operator
import pickle

import numpy as np
import pytest
from covers import Branches, branches, constants, polygon, tanh_model, values
from gmpy2 import mpq
from models import C, R, X, cos_model, exact_model, exp_model, holds
from sage.all import QQ, RBF, RIF, SR, I, TestSuite, exp, latex, log, oo, pi, sqrt

from sage_chebdfin import (
    ChebyshevModel,
    InputError,
    PiecewiseModel,
    ProofError,
    approximate,
)
from sage_chebdfin.enclosure.cover import Cover, Jump, Piece
from sage_chebdfin.formula import saved
from sage_chebdfin.model.model import model_of_cover
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.series.segment import Segment

x = SR.var("x")
EPS = 1e-20
FINE = mpq(1, 10**20)
HALF, THIRD, TINY = QQ("1/2"), QQ("1/3"), QQ(10) ** -40


def kinked():
    return branches((-1, 0, 1), "exp(-x)", "exp(x)")


def kinked_truth(t):
    return abs(t).exp()


def stepped():
    return branches((-1, "1/3", "1/2", 1), "cos(x)", "x + 2", "exp(x)")


def stepped_truth(t):
    return t.cos() if t < THIRD else t + 2 if t < HALF else t.exp()


def wide_jump(height=1):
    """Return a step at 0 whose jump is [-1/8, 1/8], with any values up to ``height`` in it."""
    return constants((-1, 0, 1), (0, 1), [Jump(mpq(-1, 8), mpq(1, 8), values(0, height))])


def follows(f, truth, bound):
    """Return whether a model holds a function, tightly except in its jumps."""
    TestSuite(f).run(raise_on_failure=True, skip=["_test_pickling", "_test_category"])
    breaks = [b for b in f.breakpoints() if abs(b) != oo]
    points = [b + s * h for b in breaks for s in (-1, 1) for h in (TINY, QQ(10) ** -19, QQ("1/7"))]
    a, b = f.interval()
    for t in (t for t in points if a <= t <= b):
        in_jump = any(c.overlaps(R(t)) for c in f.jumps())
        assert holds(f(t), truth(R(t)), 10 if in_jump else 1.1 * bound), t
    return f.error_bound() <= bound


def test_what_a_model_shows():
    f = stepped()
    assert isinstance(f, PiecewiseModel) and follows(f, stepped_truth, EPS)
    assert f.breakpoints() == [-1, THIRD, HALF, 1] and f.interval() == (-1, 1)
    assert [p.interval() for p in f.pieces()] == [(-1, THIRD), (THIRD, HALF), (HALF, 1)]
    assert f.degree() == max(p.degree() for p in f.pieces()) > f.pieces()[1].degree() == 1
    third, half = f.jumps()
    assert half.is_exact() and half == HALF and third.contains_exact(THIRD) and third.rad() < 1e-70
    assert "3 pieces" in repr(f) and "2 jumps" in repr(f) and "3 pieces" in latex(f)
    assert 0.9 * f.error_bound() < f.error_enclosure().lower()
    assert f.pieces()[2].problem() == "exp(x)" and holds(f.pieces()[2].derivative()(1), exp(1), EPS)
    g = exp_model()
    assert (g.pieces(), g.breakpoints(), g.jumps()) == ([g], [-1, 1], [])
    with pytest.raises(AttributeError, match="pieces"):
        f.coefficients()


def test_values_at_a_jump_and_on_balls():
    f = stepped()
    for point in (THIRD, f.jumps()[0], RBF(THIRD)):
        assert holds(f(point), R(THIRD).cos(), 0.7) and holds(f(point), THIRD + 2, 0.7)
    assert holds(f(THIRD + exp(-2000)), THIRD + 2, EPS)
    for y in (R(1).cos(), R(1).exp()):
        assert holds(f(RIF(-1, 1)), y, 1.4)
    assert holds(wide_jump(5)(QQ("-1/9")), 5, 2.6) and holds(wide_jump(5)(QQ("-1/7")), 0, 0)
    with pytest.raises(InputError, match="outside"):
        f(2)


def test_thousands_of_pieces_down_to_1e_600():
    points = [mpq(0), *(mpq(1, 2**k) for k in range(2000, -1, -1))]
    f = polygon(points, [0, *range(2001)])
    assert f(QQ(3) / 2**2000) == QQ("3/2") and len(f.pieces()) == 2001
    assert holds(f(pi / 2**2000), R(pi) / 2, 1e-70)
    [root] = (f - HALF).roots()
    assert root == QQ(3) / 2**2001 and holds(f.maximum(), 2000, 1e-60)
    assert np.allclose(f.to_numpy()([0.75, 1]), [1999.5, 2000])


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(operation):
    f = stepped()
    others = [
        (kinked(), kinked_truth),
        (cos_model(), lambda t: t.cos()),
        (pi, lambda t: R(pi)),
        (X + 3, lambda t: t + 3),
        (2 + I, lambda t: C(2 + I)),
    ]
    for g, truth in others:
        assert follows(operation(f, g), lambda t: operation(stepped_truth(t), truth(t)), 20 * EPS)  # noqa: B023
        assert follows(operation(g, f), lambda t: operation(truth(t), stepped_truth(t)), 20 * EPS)  # noqa: B023
    h = operation(f, kinked())
    assert h.breakpoints() == [-1, 0, THIRD, HALF, 1] and len(h.jumps()) == 2
    sides = [operation(y, R(HALF).exp()) for y in (R(HALF) + 2, R(HALF).exp())]
    assert all(holds(h(HALF), y, 0.51 * abs(sides[0] - sides[1]).upper()) for y in sides)


@pytest.mark.parametrize(
    "function", [exp, log, sqrt, lambda f: f**3, lambda f: f**-2, lambda f: 2**f, lambda f: f**f]
)
def test_functions(function):
    g = function(stepped())
    assert follows(g, lambda t: function(stepped_truth(t)), 50 * EPS)
    assert all(holds(g(HALF), function(y), 8) for y in (R(HALF) + 2, R(HALF).exp()))


def test_a_jump_may_hide_a_zero():
    with pytest.raises(ProofError, match=r"may vanish near x = 0.333333: at a jump"):
        1 / (stepped() - QQ("3/2"))
    with pytest.raises(ProofError, match="at a jump"):
        (stepped() - QQ("3/2")) ** -1


def test_exact_pieces_keep_up_with_the_accuracy():
    f = branches((-1, 0, 1), "2", "exp(x) + 1", eps=mpq(1, 10**80))
    for g in (exp(f), sqrt(f), 1 / (f + X / 2), f * pi):
        assert g.error_bound() < 1e-77


def test_composition():
    inner = cos_model(frequency=2)

    def cosine(t):
        return (2 * t).cos()

    assert follows(kinked()(inner / 2), lambda t: kinked_truth(cosine(t) / 2), 2 * EPS)
    g = stepped()(inner * QQ("9/10"))
    assert follows(g, lambda t: stepped_truth(cosine(t) * 9 / 10), 2 * EPS)
    assert len(g.jumps()) == 4 and all(c.rad() < 1e-29 for c in g.jumps())
    assert g.jumps()[3].overlaps((R(THIRD) / 9 * 10).arccos() / 2)
    g = stepped()(X**2)
    assert follows(g, lambda t: stepped_truth(t**2), 2 * EPS) and len(g.jumps()) == 4
    assert stepped()(-X).breakpoints() == [-1, -HALF, -THIRD, 1]
    g = exp_model((0, 3))(stepped())
    assert follows(g, lambda t: stepped_truth(t).exp(), 20 * EPS) and holds(g(HALF), exp(2), 4)
    assert follows(tanh_model()(20 * inner), lambda t: (20 * cosine(t)).tanh(), 2e-8)
    with pytest.raises(ProofError, match="leave the segment"):
        stepped()(2 * inner)


def test_integrals():
    f, a, b = stepped(), R(THIRD), R(HALF)
    total = a.sin() + R(1).sin() + (b**2 - a**2) / 2 + 2 * (b - a) + R(1).exp() - b.exp()
    assert holds(f.integral(-1, 1), total, 2 * EPS) and holds(f.integral(1, -1), -total, 2 * EPS)
    assert holds(f.integral(-pi / 6, 0), HALF, EPS)
    g = f.integral()
    assert holds(g(1), total, 2.2 * EPS) and not g.jumps()
    assert follows(kinked().integral(), lambda t: R(1).exp() - 1 + _odd(t), 2.2 * EPS)


def _odd(t):
    return t.exp() - 1 if t > 0 else 1 - (-t).exp()


def test_a_wide_jump_counts():
    f = wide_jump(8)
    most = QQ("7/8") + 2
    assert holds(f.integral(-1, 1), most, 2) and holds(f.integral()(1), most, 2)
    assert holds(f.maximum(), 8, 3.6) and holds(f.maximum(), 1, 3.6)
    [piece] = Branches.of((-1, 1), ["-x^2"]).cover(FINE).pieces
    hidden = Jump(mpq(-1, 8), mpq(1, 8), values(-1, 0))
    g = model_of_cover(Cover([piece], [hidden]), "x", None, FINE)
    assert holds(g.maximum(), QQ("-1/64"), 0.6)
    with pytest.raises(ProofError, match="derivatives"):
        f.derivative()


def test_derivatives(monkeypatch):
    monkeypatch.setitem(saved._KINDS, Branches.kind, Branches.from_state)
    for f in (kinked(), pickle.loads(pickle.dumps(kinked()))):
        g = f.derivative()
        assert follows(g, lambda t: t.exp() if t > 0 else -(-t).exp(), EPS) and g.jumps() == [0]
        assert f.problem() == "exp(-x), then exp(x)"
    assert kinked().restrict(-HALF, HALF).truncate(3).derivative().interval() == (-HALF, HALF)
    tent = polygon((-1, 0, 1, 2), (0, 2, 1, 0))
    assert tent.derivative().jumps() == [0] and tent.derivative()(HALF) == -1
    assert tent.problem() == "2*x + 2 on [-1, 0], -x + 2 on [0, 1], -x + 2 on [1, 2]"


def test_restriction_and_truncation():
    f = stepped()
    assert follows(f.restrict(0, pi / 4), stepped_truth, EPS)
    assert isinstance(f.restrict(-1, 0), ChebyshevModel)
    assert len(f.restrict(THIRD, HALF).pieces()) == 1 and len(f.restrict(THIRD, HALF).jumps()) == 2
    assert holds(f.restrict(0, THIRD)(THIRD), THIRD + 2, 1)
    assert f.truncate(3).degree() == 3 and follows(f.truncate(3), stepped_truth, 1.1e-3)


def test_roots():
    [root] = branches((-1, 0, 1), "sin(x)", "exp(3*x) - 1").roots()
    assert holds(root, 0, 2 * EPS)
    assert branches((-1, 0, 1), "x", "exp(x) - 1").roots()[0].contains_zero()
    assert polygon((-1, 0, 1), (1, 0, 1)).roots() == [0]
    left, right = (kinked() - 2).roots()
    assert holds(left, -R(2).log(), EPS) and holds(right, R(2).log(), EPS)
    with pytest.raises(ProofError, match="cannot decide"):
        (kinked() - 1).roots()
    assert len((kinked() - 1).roots(proof=False)) == 1
    with pytest.raises(ProofError, match="between x = -1 and x = 0"):
        exact_model(X).max(0).roots()


def test_a_change_of_sign_at_a_jump_is_no_zero():
    f = stepped() - QQ("3/2")
    assert f.roots() == [] and [c.overlaps(R(THIRD)) for c in f.roots(proof=False)] == [True]
    assert (approximate("1 + unit_step(x)") * X).roots() == [0]
    for right in ("x", "sin(x)"):
        with pytest.raises(ProofError, match="jump over zero"):
            branches((-1, 0, 1), "-1", right).roots()
    with pytest.raises(ProofError, match="jump over zero"):
        branches((-1, 0, 1), "sin(x) - 10^-21", "sin(x) + 10^-21", eps=mpq(1, 10**30)).truncate(
            9
        ).roots()


def test_extrema_and_norms():
    assert holds(kinked().minimum(), 1, 2 * EPS) and holds(stepped().maximum(), exp(1), 2 * EPS)
    assert holds(stepped().restrict(0, QQ("3/5")).maximum(), QQ("5/2"), 2 * EPS)
    f = kinked() - 2
    assert holds(f.norm(), 1, 2 * EPS) and holds((-f).norm(oo), 1, 2 * EPS)
    e = R(1).exp()
    assert holds(f.norm(1), 2 * (4 * R(2).log() + e - 5), 4 * EPS)
    assert holds(kinked().norm(2), (e**2 - 1).sqrt(), 4 * EPS)
    wave = approximate("exp((1 + 2*I)*x)", eps="1e-20")
    assert holds(wave.norm(), e, 2 * EPS) and holds(wave.norm(1), e - 1 / e, 99 * EPS)
    assert holds(wave.norm(2), R(2).sinh().sqrt(), 8 * EPS)
    assert holds((f - f).norm(2), 0, 8 * EPS) and exact_model(0).norm(2) == 0
    with pytest.raises(InputError, match="1, 2 or oo"):
        f.norm(3)


def test_switches():
    f = cos_model(frequency=5)
    g = abs(f)
    assert follows(g, lambda t: abs((5 * t).cos()), 1.5 * f.error_bound())
    assert len(g.pieces()) == 5 and holds(g(pi / 10), 0, 2e-30)
    assert follows(f.max(X), lambda t: (5 * t).cos().max(t), 1.5e-30)
    assert follows(stepped().min(2), lambda t: stepped_truth(t).min(2), 1.5 * EPS)
    assert isinstance(abs(f * f), ChebyshevModel) and abs(-exp_model()) == exp_model()
    assert abs(exact_model(X**2 - X / 3)).breakpoints() == [-1, 0, THIRD, 1]
    assert abs(exact_model(X**2 - X / 3)).error_bound() == 0
    assert follows(abs(exact_model(2 * X**2 - 1)), lambda t: abs(2 * t**2 - 1), 1e-70)
    assert holds(abs(stepped() - 2).minimum(), 0, 2 * EPS)
    with pytest.raises(InputError, match="real"):
        (f * I).max(0)


def test_the_larger_function_may_have_the_smaller_centre():
    blurred = exact_model(0) + RIF(-1, 1)
    assert holds(exact_model(HALF).max(blurred)(0), 1, 1.1)
    g = (exact_model(X**2 - HALF) + RIF(-1, 1) * 3 / 4).max(0)
    assert len(g.pieces()) == 1 and holds(g(1), QQ("5/4"), 1.5) and holds(g(0), 0, 1.5)
    g = abs(exact_model(X**2 - QQ("1/16")) + RIF(-1, 1) / 8)
    assert holds(g(0), QQ("3/16"), 0.5)


def test_infinite_ends():
    f = tanh_model()
    assert f.interval() == (-oo, oo) and f.breakpoints()[:2] == [-oo, -11] and "Infinity" in repr(f)
    assert follows(exp(f * f / (f + 2)), lambda t: (t.tanh() ** 2 / (t.tanh() + 2)).exp(), 2e-7)
    for point in (10**100, exp(50), oo, RIF(12, 10**9)):
        assert holds(f(point), 1, 1e-8)
    assert holds(f.integral(-20, 50), R(50).cosh().log() - R(20).cosh().log(), 1e-6)
    assert holds(f.roots()[0], 0, 1e-8) and holds(f.minimum(), -1, 1e-8)
    assert f.restrict(pi, oo).interval()[1] == oo and f.restrict(-oo, 0).interval() == (-oo, 0)
    assert holds((f.restrict(0, 30) * X)(30), 30 * R(30).tanh(), 1e-6)
    assert np.allclose(f.to_numpy()([-np.inf, 1, 1e300]), [-1, np.tanh(1), 1])
    assert len(abs(f).pieces()) == 6


@pytest.mark.parametrize("whole", [False, True])
def test_an_infinite_end_refuses_what_it_cannot_bound(whole):
    f = tanh_model() if whole else tanh_model().pieces()[-1]
    for attempt, message in [
        (lambda: f * X, "unbounded"),
        (lambda: x + f, "unbounded"),
        (lambda: f.integral(20, oo), "enclose_integral"),
        (f.integral, "enclose_integral"),
        (lambda: f.norm(2), "infinite"),
    ]:
        with pytest.raises(InputError, match=message):
            attempt()
    for attempt in (f.derivative, (f - 1).roots, lambda: 1 / (f - 1), lambda: log(1 - f)):
        with pytest.raises(ProofError):
            attempt()
    TestSuite(f).run(raise_on_failure=True)
    TestSuite(f.parent()).run(raise_on_failure=True)


def test_the_piece_on_an_infinite_end():
    p = tanh_model().pieces()[-1]
    assert isinstance(p, ChebyshevModel) and p.interval() == (11, oo) and p.degree() == 0
    assert p.polynomial() == p.coefficients()[0] and abs(p.to_numpy()(1e9) - 1) < 1e-8
    assert holds(p.integral(11, 111), R(111).cosh().log() - R(11).cosh().log(), 2e-7)
    assert p.roots() == [] and p.truncate(0) is p and p.minimax_enclosure().upper() < 1e-8
    assert holds(p.restrict(12, 13)(12), R(12).tanh(), 1e-8) and holds(p.norm(), 1, 1e-8)
    assert len(p.plot()) == 1 and p.plot_error() and p.plot_coefficients()
    with pytest.raises(InputError, match=r"outside the segment \[11, \+Infinity\]"):
        p(10)


def test_a_complex_line():
    ends = [Gaussian(0, 0), Gaussian(1, 1), Gaussian(3, 3)]
    source = Branches.of((0, 1), ["exp(x)"]).sources[0]
    sources = [source.on(Segment(a, b)) for a, b in zip(ends, ends[1:])]
    pieces = [Piece(*Branches((s,)).cover(FINE).pieces[0]) for s in sources]
    f, whole = model_of_cover(Cover(pieces), "x", None, FINE), exp_model((0, 3 + 3 * I))
    z = 2 + 2 * I
    for g in (f, f.restrict(3 + 3 * I, 0), f * f / whole, f.integral() + 1, f(X)):
        assert holds(g(z), C(z).exp(), 1e-17) and holds(g(z / pi), C(z / pi).exp(), 1e-17)
    assert holds(f.integral(0, z), C(z).exp() - 1, 9 * EPS)
    assert np.isclose(f.to_numpy()(2 + 2j), np.exp(2 + 2j)) and len(f.plot()) == 2


def test_arrays():
    g = stepped().to_numpy()
    points = np.array([[-1, 0.4], [0.5, 1]])
    assert np.allclose(g(points), [[np.cos(1), 2.4], [np.exp(0.5), np.e]], rtol=1e-14)
    assert np.isnan(g([-2, np.nan])).all() and np.ndim(g(0)) == 0


def test_pictures():
    curves = stepped().plot(legend_label="f")
    assert [round(c.xdata[-1], 3) for c in curves] == [0.333, 0.5, 1]
    assert all(np.abs(np.diff(c.ydata)).max() < 0.05 for c in curves)
    assert len(kinked().plot()) == 1 and len(stepped().plot(0.6, 1)) == 1
    [curve] = tanh_model().plot()
    assert np.allclose(curve.ydata, np.tanh(curve.xdata)) and 2 < curve.xdata[-1] < 20
    assert tanh_model().plot(0, 100)[0].xdata[-1] == 100
    errors = [y for c in kinked().plot_error()[:1] for y in c.ydata]
    assert 0.9 < max(map(abs, errors)) / kinked().error_bound() <= 1
    assert stepped().plot_coefficients() and (stepped() ** 2).plot_error()


def leaves(state):
    return [n for part in state for n in leaves(part)] if type(state) is tuple else [state]


def test_equality_and_saving():
    for f in (stepped() + 0, tanh_model(), wide_jump(), stepped() * I):
        g = pickle.loads(pickle.dumps(f))
        assert all(type(n) is int for n in leaves(f.__reduce__()[1]))
        assert g == f and hash(g) == hash(f) and g.parent() is f.parent() and g != f + TINY
        assert g.error_enclosure().endpoints() == f.error_enclosure().endpoints()
        TestSuite(f).run(raise_on_failure=True)
    assert wide_jump(1) != wide_jump(2) and stepped() != exp_model()
