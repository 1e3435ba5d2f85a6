"""Operators of ore_algebra and of Sage."""

import sys

import pytest
from gmpy2 import mpq
from sage.all import GF, QQ, ZZ, I, OrePolynomialRing, QuadraticField, sqrt

from sage_chebdfin.errors import InputError, InputTypeError
from sage_chebdfin.problem import ore
from sage_chebdfin.problem.reading import is_symbolic, read_operator
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.terms.reading.numbers import read_number

R = QQ["x"]


@pytest.fixture(params=["ore_algebra", "sage"])
def library(request, monkeypatch):
    if request.param == "sage":
        monkeypatch.setitem(sys.modules, "ore_algebra", None)
    else:
        pytest.importorskip("ore_algebra")
    return request.param


def test_differential_operators(library):
    algebra, x, Dx = ore.differential_operators()
    assert ore.is_available() == (library == "ore_algebra")
    assert type(Dx).__module__.startswith(library) and Dx.parent() is algebra
    assert not is_symbolic(Dx)
    assert read_operator(2 * (x + 16) * Dx - (x + 15)) == (((-15, -1), (32, 2)), "x")
    assert read_operator(Dx * (x / 2))[0] == ((mpq(1, 2),), (0, mpq(1, 2)))
    assert read_operator(Dx - I * x)[0] == ((0, Gaussian(0, -1)), (1,))
    assert read_operator(Dx + 1 / (x + 2))[0] == ((1,), (2, 1))
    with pytest.raises(InputError, match="operator is zero"):
        read_operator(Dx - Dx)


def test_other_variables_and_constants(library):
    field = QuadraticField(2)
    _, t, Dt = ore.differential_operators("t", field)
    assert read_operator(Dt + field.gen() * t) == (((0, read_number(sqrt(2), "c")), (1,)), "t")
    assert read_operator(Dt**2)[1] == "t"
    with pytest.raises(InputError, match="base_ring="):
        ore.differential_operators(QQ)
    with pytest.raises(InputTypeError, match="base_ring"):
        ore.differential_operators("x", GF(5))


@pytest.mark.parametrize("constants", [QQ, I.parent()])
def test_shift_operator(library, constants):
    n = constants["n"].gen()
    operator = ore.shift_operator([n, n - n, n**2 + constants.gen()])
    S = operator.parent().gen()
    assert type(operator).__module__.startswith(library)
    assert S * n == (n + 1) * S
    assert operator == n + (n**2 + constants.gen()) * S**2
    with pytest.raises(InputError, match="a recurrence operator, not a differential one"):
        read_operator(operator)


def test_sage_rings():
    x = R.gen()
    assert read_operator(OrePolynomialRing(R, R.derivation(), "D").gen() * x)[0] == ((1,), (0, 1))
    with pytest.raises(InputError, match="not d/dx"):
        read_operator(OrePolynomialRing(R, x * R.derivation(), "T").gen())


def test_other_algebras_of_ore_algebra():
    OreAlgebra = pytest.importorskip("ore_algebra").OreAlgebra
    assert read_operator(OreAlgebra(ZZ["z"], "Dz").gen() - 2) == (((-2,), (1,)), "z")
    assert read_operator(OreAlgebra(R, "Tx").gen() ** 2)[0] == ((), (0, 1), (0, 0, 1))
    for algebra in (OreAlgebra(R, "Sx"), OreAlgebra(R, "Fx"), OreAlgebra(R, "Qx", q=2)):
        with pytest.raises(InputError, match="recurrence operator"):
            read_operator(algebra.gen() - 1)
    with pytest.raises(InputError, match="not d/dx"):
        read_operator(OreAlgebra(R, ("Dx", {}, {R.gen(): R(2)})).gen())
    plane = QQ["x, y"]
    with pytest.raises(InputError, match="y is a second variable"):
        read_operator(OreAlgebra(plane, "Dx").gen() + plane.gen(1))
    with pytest.raises(InputTypeError, match="cannot read"):
        read_operator(OreAlgebra(GF(5)["x"], "Dx").gen())
