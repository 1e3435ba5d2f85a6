"""The D-finite function objects of ore_algebra, as problems. This never imports ore_algebra."""

from __future__ import annotations

import sys
from math import factorial
from typing import Any

from ..errors import InputError, SingularityError
from ..problem.equation import normalise
from ..problem.interval import read_segment
from ..problem.reading import read_problem
from ..problem.statement import InitialValues, Problem
from ..proof.singular.frobenius import LocalEquation
from ..series import monomials
from ..terms import terms
from ..terms.algebra.rewriting import at, raised
from ..terms.printing import quoted
from ..terms.reading.expressions import read_term
from ..terms.terms import Term
from ..terms.values.constants import Constant, as_number, as_term


def _is_instance(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_dfinite(value: Any) -> bool:
    """Return whether the value is one of ore_algebra's D-finite functions, or sequences."""
    modules = ("ore_algebra.dfinite_function", "ore_algebra.analytic.function")
    return any(_is_instance(value, module, "DFiniteFunction") for module in modules)


def read_dfinite(function: Any, interval: Any) -> Problem:
    """Return the problem of a D-finite function. Both kinds hold Taylor coefficients."""
    if _is_instance(function, "ore_algebra.analytic.function", "DFiniteFunction"):
        [(point, data)] = function.ini.items()
        problem = read_problem(function.dop, list(data), at=point)
        taylor = _from_local_basis(problem, function.dop, point)
    else:
        problem = read_problem(function.ann(), [])
        local = _singular_equation(problem)
        count = problem.order if local is None else max(local.free_indices, default=-1) + 1
        taylor = [read_term(function[k], "a Taylor coefficient") for k in range(count)]
    values = (terms.mul(terms.scalar(factorial(k)), c) for k, c in enumerate(taylor))
    initial = InitialValues(_initial(problem).point, tuple(map(as_number, values)))
    return problem._replace(initial=initial, segment=read_segment(interval))


def _initial(problem: Problem) -> InitialValues:
    if problem.initial is None:
        raise InputError("a D-finite function needs initial values")
    return problem.initial


def _singular_equation(problem: Problem) -> LocalEquation | None:
    """Return the local equation at a rational singular initial point of a problem on [-1, 1]."""
    point, equation = _initial(problem).point, normalise(problem)
    if isinstance(point, Constant) or monomials.value(equation.coefficients[-1], point):
        return None
    return LocalEquation(equation, point) if equation.rational else None


def _from_local_basis(problem: Problem, operator: Any, point: Any) -> list[Term]:
    """Return Taylor coefficients, from those of the monomials that lead the local solutions."""
    origin, data = as_term(_initial(problem).point), list(map(as_term, _initial(problem).values))
    leading = [read_term(m, "the local basis") for m in operator.local_basis_monomials(point)]
    if len(data) != len(leading):
        raise InputError(f"this D-finite function needs {len(leading)} initial values")
    local = _singular_equation(problem)
    free = list(range(problem.order)) if local is None else local.free_indices
    h = terms.variable(problem.variable)
    weights = {at(m, terms.add(h, origin)): c for m, c in zip(leading, data)}
    taylor = [weights.pop(raised(h, n), terms.ZERO_TERM) for n in free]
    if not all(c.is_zero() for c in weights.values()):
        raise SingularityError(
            f"this D-finite function is not analytic at its initial point {problem.variable} = "
            f"{quoted(origin)}. Pass its operator, with initial values at an ordinary point"
        )
    if local is None:
        return taylor
    return [
        terms.add(*(terms.mul(read_term(w, "the operator"), c) for w, c in zip(form[1:], taylor)))
        for form in local.expand()[0]
    ]
