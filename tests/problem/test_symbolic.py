"""Symbolic equations and conditions, and the function objects of ore_algebra."""

import mpmath
import pytest
from formulas import check
from sage.all import (
    AA,
    QQ,
    SR,
    I,
    RealField,
    cos,
    diff,
    e,
    exp,
    function,
    log,
    pi,
    prod,
    sin,
    sqrt,
    tan,
)

from sage_chebdfin import ChebDFinError, InputError, SingularityError, approximate, value_at

x, t, a = SR.var("x"), SR.var("t"), SR.var("a")
y, u = function("y")(x), function("u")(t)
dy, ddy = diff(y, x), diff(y, x, 2)
HALF, TINY = QQ(1) / 2, QQ(10) ** -200


@pytest.mark.parametrize(
    "equation, data, truth",
    [
        (diff(y, x, 3) + x * y == x * sin(x) - cos(x), {"initial": [0, 1, 0]}, "sin(x)"),
        (dy - y, {"initial": [e], "at": 1}, "exp(x)"),
        (dy - y, {"initial": [0], "rhs": exp(x)}, "x*exp(x)"),
        (2 * (dy + y) == dy + 3 * y + I * pi * y - y, {"initial": [1]}, "exp(I*pi*x)"),
        (diff(x * dy, x) == -x * y, {"initial": [1]}, "bessel_J(0, x)"),
        (dy + y / (x + 2) == exp(x) / (x + 2), {"initial": [HALF]}, "exp(x)/(x + 2)"),
        (dy == tan(x), {"initial": [0]}, "-log(cos(x))"),
        (dy == sin(x) / x, {"conditions": y(x=0) == 0}, "sin_integral(x)"),
        (x * y == sin(x), {}, "sin(x)/x"),
        (ddy + y, {"conditions": [y(x=0) == 0, dy(x=pi) == -1]}, "sin(x)"),
        (
            ddy == -y,
            {"conditions": [value_at(0) == 0, y(x=1) - sin(1) == 3 * (y(x=0) + dy(x=0) - 1)]},
            "sin(x)",
        ),
        ([1, 0, 1], {"conditions": [u(t=0) == 0, u(t=1) == sin(1)]}, "sin(x)"),
        # Initial values at a singular point, with a right-hand side that is not rational.
        (x * dy + y == cos(x), {"initial": [1]}, "sin(x)/x"),
        (x * dy == sin(x), {"initial": [2, 1]}, "2 + sin_integral(x)"),
        (x * ddy + dy + x * y == cos(x), {"initial": [pi]}, "sin(x) + pi*bessel_J(0, x)"),
        ([1, x], {"initial": [HALF], "rhs": 1 / sqrt(x + 4)}, "2*(sqrt(x + 4) - 2)/x"),
        ((x - 1) * dy + y == exp(x - 1), {"initial": [], "at": 1}, "(exp(x - 1) - 1)/(x - 1)"),
        ((x - 1) * dy + y == exp(x), {"initial": [e], "at": 1}, "(exp(x) - e)/(x - 1)"),
        (x * dy + y == pi * cos(x), {"initial": [pi]}, "pi*sin(x)/x"),
        (x * ddy + dy + x * y == pi * x, {"initial": [1]}, "pi + (1 - pi)*bessel_J(0, x)"),
        ([x, 1, x], {"initial": [0], "rhs": I * e * x}, "I*e*(1 - bessel_J(0, x))"),
        (x * dy + y == pi * x + 1, {"initial": [1]}, "1 + pi*x/2"),
        (x * dy + y == pi + x, {"initial": []}, "pi + x/2"),
        (x * dy + y == cos(x + 1), {"initial": [cos(1)]}, "(sin(x + 1) - sin(1))/x"),
        (x * dy == e * sin(x) + pi * x, {"initial": [1]}, "1 + e*sin_integral(x) + pi*x"),
        (x * dy - 2 * y == pi + e * x, {"initial": [-pi / 2, -e, 2]}, "x^2 - e*x - pi/2"),
        (
            x * dy == sum(k * sin(k) * x**k for k in range(1, 11)),
            {"initial": [0]},
            " + ".join(f"sin({k})*x^{k}" for k in range(1, 11)),
        ),
    ],
)
def test_solutions(equation, data, truth):
    model = approximate(equation, eps=1e-25, **data)
    assert model.error_bound() <= 1e-25
    check(model, truth)


@pytest.mark.parametrize("interval", [(-5, 20), (0, 3), (2, 9)])
@pytest.mark.parametrize("n", [0, 1, 3])
def test_struve_functions(n, interval):
    rhs = 2 / pi * x ** (n + 1) / prod(range(1, 2 * n, 2))
    equation = x**2 * ddy + x * dy + (x**2 - n**2) * y == rhs
    model = approximate(equation, [0] * (n + 1), interval=interval, degree=20)
    with mpmath.workprec(200):
        points = [interval[0] + QQ(k) / 200 * (interval[1] - interval[0]) for k in range(201)]
        values = (mpmath.struveh(n, mpmath.mpf(int(z.numer())) / int(z.denom())) for z in points)
        p = model.polynomial()
        error = max(abs(p(z) - RealField(200)(str(v))) for z, v in zip(points, values))
    assert error <= model.error_bound() <= 1.02 * error


def test_order_zero_has_no_initial_point():
    check(approximate(x * y == pi, interval=(1, 2)), "pi/x")


@pytest.mark.parametrize(
    "equation, data, slope",
    [
        (dy == y**2, {"initial": [1]}, 1),
        (dy * y == 1, {"initial": [1]}, 1),
        (dy == x + sin(y), {"initial": [1]}, sin(1)),
        (dy == y, {"conditions": [y(x=0) ** 2 == 1]}, 1),
    ],
)
def test_non_linear_problems_are_answered(equation, data, slope):
    f = approximate(equation, interval=(0, HALF), **data)
    assert 1 in f(0) and abs(f.derivative()(0) - QQ(SR(slope).n(100))) < QQ(1e-14)


def test_the_variable_keeps_its_name():
    assert approximate(diff(u, t) == u, [1]).polynomial().variable_name() == "t"


@pytest.mark.parametrize(
    "equation, data, message",
    [
        (dy == a * y, {"initial": [1]}, r"\ba\b.*parameter"),
        (dy == y(x=2 * x), {"initial": [1]}, r"y\(2\*x\)"),
        (dy == u, {"initial": [1]}, "second unknown"),
        (dy > y, {"initial": [1]}, "must be an equation"),
        (dy == y, {"initial": [1], "rhs": 1}, "its own right-hand side"),
        (diff(function("w")(x, t), x) == 1, {"initial": [1]}, "one variable"),
        (x == sin(x), {}, "no unknown function"),
        (y + sin(x), {}, r"y\(x\) is an unknown function"),
        (dy == y, {}, "needs 1 initial value"),
        (ddy == y, {"initial": [5, 1, 0]}, r"desolve.*initial=\[1, 0\], at=5"),
        (ddy == y, {"initial": [0, 1, 1, 2]}, r"desolve.*y\(x=0\) == 1, y\(x=1\) == 2"),
        (dy == y, {"initial": [y(x=0) == 1]}, "conditions="),
        (dy == y, {"conditions": [y == 1]}, "depends on x"),
        (dy == y, {"conditions": [y(x=0)]}, "lacks a value"),
        (dy == y, {"conditions": [u(t=0) == 1]}, "second unknown"),
        (dy == tan(2 * x), {"initial": [0]}, r"tan\(2\*x\).*pole"),
        (x * dy + y == cos(x), {"initial": [2]}, "no solution"),
        (x * dy == cos(x), {"initial": [0]}, "logarithm"),
        (x * dy == pi, {"initial": [0]}, "logarithm"),
        (x * dy + y == exp(1000), {"initial": [exp(1000) + 1]}, "no solution"),
        (x * dy + y == cos(TINY), {"initial": [1]}, "no solution"),
        (x * dy + y == 1 + exp(-2000), {"initial": [1], "eps": "1e-1000"}, "no solution"),
        (x * dy + y == cos(x), {"initial": [1 + exp(-2000)], "eps": "1e-1000"}, "no solution"),
        (x * dy == log(6) - log(2) - log(3), {"initial": [0]}, "singular.*rational"),
        (x * dy + y == pi, {"initial": [3]}, "no solution"),
        (x * dy + y == pi * x + 1, {"initial": [pi]}, "no solution"),
        (x * dy == pi + e * x, {"initial": [0]}, "logarithm"),
        (x * dy + y == sqrt(2 * x + 1), {"initial": [1]}, "branch point at x = -1/2"),
    ],
)
def test_refusals(equation, data, message):
    with pytest.raises(ChebDFinError, match=message):
        approximate(equation, **data)


def test_function_objects_hold_taylor_coefficients():
    ore_algebra = pytest.importorskip("ore_algebra")
    from ore_algebra.analytic.function import DFiniteFunction
    from ore_algebra.dfinite_function import UnivariateDFiniteFunction

    algebra = ore_algebra.OreAlgebra(QQ["x"], "Dx")
    ring, X, D = ore_algebra.DFiniteFunctionRing(algebra), algebra.base_ring().gen(), algebra.gen()
    bessel = X * D**2 + D + X
    for dfinite, truth in [
        (UnivariateDFiniteFunction(ring, D**3 - 1, [1, 1, HALF]), "exp(x)"),
        (UnivariateDFiniteFunction(ring, bessel, [1, 0]), "bessel_J(0, x)"),
        (ring(X**3 + 1), "x^3 + 1"),
        (DFiniteFunction(D**3 - 1, {1: [e, e, e / 2]}), "exp(x)"),
        (DFiniteFunction(bessel, [0, 1]), "bessel_J(0, x)"),
        (DFiniteFunction(X * bessel - 4, [0, QQ(1) / 8]), "bessel_J(2, x)"),
        (DFiniteFunction(D**3 - 1, {HALF: [1, 1, HALF]}), "exp(x - 1/2)"),
        (DFiniteFunction(D**3 - 1, {AA(2).sqrt(): [1, 1, HALF]}), "exp(x - sqrt(2))"),
        (DFiniteFunction((X**2 - 2) * D - 2 * X, {AA(2).sqrt(): [1]}), "(x^2 - 2)/sqrt(8)"),
        (
            DFiniteFunction((X**2 - 2) * D**2 - 2 * X * D, {-AA(2).sqrt(): [1, 0]}),
            "1",
        ),
        (
            DFiniteFunction(D * ((X**2 - 2) * D - 2 * X), {AA(2).sqrt(): [0, 1]}),
            "(x^2 - 2)/sqrt(8)",
        ),
    ]:
        check(approximate(dfinite), truth)
    with pytest.raises(SingularityError, match="not analytic"):
        approximate(DFiniteFunction(bessel, [1, 0]))
    with pytest.raises(InputError, match="needs 2 initial values"):
        approximate(DFiniteFunction(bessel, [0, 1, 1]))
    with pytest.raises(InputError, match="takes no initial"):
        approximate(DFiniteFunction(D - 1, [1]), [1])


def test_a_coefficient_need_not_be_rational():
    value = approximate(dy == sin(x) * y, [1])(1)
    assert value.overlaps((1 - value.parent()(1).cos()).exp()) and value.rad() < 1e-15
