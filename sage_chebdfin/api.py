"""The entry points, which read the arguments and join the layers."""

from __future__ import annotations

from typing import Any

from . import progress
from .enclosure.goal import Goal, with_visible_error
from .enclosure.source import Source
from .errors import InputError
from .formula.forcing import solution_of
from .formula.rational import read_rational
from .formula.reading import read_symbolic
from .limits import applied
from .model.model import ChebyshevModel, make_model
from .problem.interval import read_segment
from .problem.reading import DEFAULT_INTERVAL, is_symbolic, read_problem
from .problem.symbolic import read_symbolic_conditions
from .series.balls import real_interval
from .solver.validation import error_enclosure
from .terms.reading.numbers import read_degree, read_eps


def approximate(
    problem: Any,
    initial: Any = None,
    *,
    at: Any = 0,
    conditions: Any = None,
    rhs: Any = 0,
    interval: Any = DEFAULT_INTERVAL,
    degree: Any = None,
    eps: Any = None,
    limits: Any = None,
) -> ChebyshevModel:
    r"""
    Return a polynomial in the Chebyshev basis with a proved bound on its distance to a function.

    INPUT:

    - ``problem`` -- a differential operator (ore_algebra's or Sage's), the list ``[a0, ..., ar]``
      of its coefficients, a symbolic linear differential equation, a symbolic expression, or a
      NumPy series, whose domain is then the default interval
    - ``initial``, ``at`` -- the derivatives ``y(at), y'(at), ...``, not the Taylor coefficients.
      At a singular point, as many as single out one analytic solution. If ``at`` is outside the
      interval, the solution is continued along the straight path to its nearest point
    - ``conditions`` -- instead of ``initial``, one linear equation per order, in
      :func:`value_at` or in the unknown of a symbolic equation
    - ``rhs`` -- the right-hand side of an operator: a number or a function of the variable
    - ``interval`` -- the ends of a real or complex segment. An irrational end is moved slightly
      outward
    - ``degree`` -- truncate the Chebyshev series there. The bound is then at most 1.01 times the
      true error
    - ``eps`` -- instead of ``degree``, the largest bound allowed. The degree is within 2, or 1%,
      of the least that achieves it. With neither, ``eps`` is `2^{-53}` times the function's size
    - ``limits`` -- a :class:`Limits`, or a dictionary of some of its fields

    OUTPUT: a :class:`ChebyshevModel` ``f``. On the whole segment, the function is within
    ``f.error_bound()`` of ``f.polynomial()``. If that cannot be proved, an error is raised.

    EXAMPLES:

    An initial value problem, here for `e^{x/2} / \sqrt{x + 16}`::

        sage: from sage_chebdfin import approximate, differential_operators, value_at
        sage: Dops, x, Dx = differential_operators()
        sage: f = approximate(2*(x + 16)*Dx - (x + 15), [1/4], degree=30)
        sage: 3.4559e-52 < f.error_bound() < 3.4561e-52
        True

    A boundary value problem. The result also proves that it has exactly one solution::

        sage: conditions = [value_at(0) == 0, value_at(1, 1) == 1]
        sage: g = approximate(Dx^2 + 1, conditions=conditions, eps=1e-50)
        sage: g(1).overlaps(RealBallField(200)(1).tan()) and g(1).rad() < 2e-50
        True

    Bessel's `J_0`, from its singular point::

        sage: approximate(x*Dx^2 + Dx + x, [1], interval=(0, 50), eps=1e-30).degree()
        76

    ALGORITHM: A backward recurrence gives a longer polynomial, whose residual in the equation is
    computed exactly. Gronwall's inequality turns the residual into a bound far below the
    truncation error, which is the norm of an explicit polynomial.
    """
    with applied(limits), progress.reporting():
        goal = _read_goal(degree, eps)
        source = _read_source(problem, initial, at, conditions, rhs, interval)
        approximation = goal.cut(source.enclose(goal))
        if goal.degree is not None and not source.balls():
            approximation = with_visible_error(approximation)
        return make_model(approximation, source.segment, source.variable, source)


def validate(
    problem: Any,
    candidate: Any,
    initial: Any = None,
    *,
    at: Any = 0,
    conditions: Any = None,
    rhs: Any = 0,
    interval: Any = DEFAULT_INTERVAL,
    method: str = "residual",
    ring: Any = None,
    limits: Any = None,
) -> Any:
    """
    Enclose the largest distance between a function and a polynomial from anywhere.

    INPUT:

    - ``candidate`` -- a Sage or symbolic polynomial, a list of Chebyshev coefficients on the
      interval, a NumPy series, or a model. Machine floats stand for their binary values
    - ``method`` -- ``"residual"``, the proof of :func:`approximate`, or ``"picard"``, Algorithm 6.5
      of Benoit, Joldes and Mezzarobba. They share no bound, so each checks the other. The second
      needs an equation without singular points on the interval
    - ``ring`` -- for ``"picard"`` only: ``QQ`` or a ``RealBallField`` to compute in

    The other arguments are those of :func:`approximate`.

    OUTPUT: a real interval that holds the sup norm of the function minus ``candidate``.

    EXAMPLES::

        sage: from sage_chebdfin import validate
        sage: t = polygen(QQ, 'x')
        sage: error = validate([-1, 1], 1 + t + t^2/2, [1])
        sage: RIF(e - 5/2) in error and error.relative_diameter() < 0.01
        True
        sage: validate([-1, 1], 1 + t + t^2/2, [1], method="picard").overlaps(error)
        True
    """
    if method not in ("residual", "picard"):
        raise InputError(f'method must be "residual" or "picard", not {method!r}')
    if ring is not None and method != "picard":
        raise InputError('ring is for method="picard" only. The residual proof is exact: drop it')
    with applied(limits), progress.reporting():
        source = _read_source(problem, initial, at, conditions, rhs, interval)
        return real_interval(*error_enclosure(source, candidate, method == "picard", ring))


def rational_expansion(
    y: Any,
    eps: Any,
    f: Any = None,
    *,
    interval: Any = (-1, 1),
    limits: Any = None,
) -> ChebyshevModel:
    r"""
    Return a Chebyshev model of a rational function, or of its product by a polynomial.

    INPUT:

    - ``y`` -- a rational function with rational or Gaussian rational coefficients: a Sage fraction
      or polynomial, a symbolic expression or a string
    - ``eps`` -- the largest error bound allowed
    - ``f`` -- (optional) a polynomial factor, of any degree: a Sage or symbolic polynomial, a list
      of Chebyshev coefficients on ``interval``, a NumPy series, or the polynomial of a model
    - ``interval`` -- (default: ``(-1, 1)``) a real or complex segment, free of poles of ``y``
    - ``limits`` -- (optional) see :class:`~sage_chebdfin.Limits`

    OUTPUT: a :class:`~sage_chebdfin.ChebyshevModel` of ``f*y``, with an error bound of at most
    ``eps``.

    ALGORITHM:

    Algorithm 5.6 of Benoit, Joldes and Mezzarobba: Euclidean division in the Chebyshev basis, then
    the closed form of the coefficients, evaluated on balls that isolate the poles. The number of
    operations is linear in ``log(1/eps)``; one fast product brings in ``f``.

    EXAMPLES::

        sage: from sage_chebdfin import rational_expansion
        sage: g = rational_expansion(1/(5/4 - x), 1e-10)
        sage: g.degree(), g.error_bound() <= 1e-10
        (35, True)
        sage: [round(float(a), 12) for a in g.coefficients()[:4]]
        [1.333333333333, 1.333333333333, 0.666666666667, 0.333333333333]

    Poles may be multiple, and the factor is given here by its Chebyshev coefficients::

        sage: g = rational_expansion("1/(1 + t^2)^3", 1e-40, [0]*1000 + [1], interval=(0, 2))
        sage: 1/125 in g(2), g(2).rad() < 2e-40
        (True, True)

    A pole on the segment is refused::

        sage: rational_expansion(1/(3*x - 1), 1e-10)
        Traceback (most recent call last):
        ...
        SingularityError: the function has a pole at x = 1/3, on [-1, 1]. Choose...
    """
    with applied(limits), progress.reporting():
        goal = Goal(eps=read_eps(eps))
        source = read_rational(y, f, read_segment(interval))
        return make_model(goal.cut(source.enclose(goal)), source.segment, source.variable, source)


def _read_goal(degree: Any, eps: Any) -> Goal:
    if degree is not None and eps is not None:
        raise InputError("both degree and eps were given. Give one: it determines the other")
    if degree is not None:
        return Goal(degree=read_degree(degree))
    return Goal() if eps is None else Goal(eps=read_eps(eps))


def _read_source(
    problem: Any, initial: Any, at: Any, conditions: Any, rhs: Any, interval: Any
) -> Source:
    arguments = {"at": at, "rhs": rhs, "interval": interval}
    if is_symbolic(problem):
        return read_symbolic(problem, initial, conditions=conditions, **arguments)
    conditions = read_symbolic_conditions(conditions)
    return solution_of(read_problem(problem, initial, conditions=conditions, **arguments))
