"""The class of the results. The work behind its methods is in the modules that it imports."""

from __future__ import annotations

import operator
from functools import cached_property
from typing import Any

from sage.all import QQ, SR, latex
from sage.structure.element import Element
from sage.structure.richcmp import op_EQ, op_NE

from .. import progress
from ..candidate.nearbest import SEARCH
from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..enclosure.source import Source
from ..errors import InputTypeError
from ..limits import applied
from ..problem.candidates import variable_of
from ..proof.minimax import minimax_bounds
from ..series.balls import gaussian_field, real_interval, real_up, to_sage
from ..series.norms import sup_norm
from ..series.segment import Segment
from ..series.substitution import to_polynomial
from ..terms.reading.numbers import is_sequence, read_natural
from . import arguments, operations, pictures, saving, text, values
from .parent import models_on
from .points import subsegment


class ChebyshevModel(Element):
    """
    A polynomial ``p`` and a proved bound ``B``, with ``|y(x) - p(x)| <= B`` on a whole segment.

    Models come from :func:`~sage_chebdfin.approximate`, and never change. A model stands for the
    function ``y``: its values, zeros and integrals, and the results of arithmetic on it, are
    those of ``y``, with every error carried.

    Two models are equal if they make the same claim: the same polynomial and bound on the same
    segment. That does not prove that their functions are equal.

    EXAMPLES::

        sage: from sage_chebdfin import approximate
        sage: f = approximate([-1, 1], [1], degree=20); f
        Chebyshev model on [-1, 1] of degree 20, error <= 1.9...e-26
        sage: f(1/2)
        [1.648721270700128146848650... +/- ...e-2...]
        sage: (f^2 - 3).roots()
        [[0.549306144334054845697622... +/- ...e-2...]]
        sage: loads(dumps(f)) == f
        True
        sage: TestSuite(f).run()
    """

    _approximation: Approximation
    _origin: Source | saving.SavedSource | None
    _segment: Segment
    _variable: str

    def __init__(
        self,
        parent: Any,
        approximation: Approximation,
        source: Source | saving.SavedSource | None = None,
    ) -> None:
        Element.__init__(self, parent)
        self.__dict__.update(
            _approximation=approximation,
            _origin=source,
            _segment=parent._segment,
            _variable=parent._variable,
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a model cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model cannot be changed")

    def __copy__(self) -> ChebyshevModel:
        return self

    def __reduce__(self) -> Any:
        state = saving.model_state(self._approximation, self._segment, self._variable, self._origin)
        return saving.load_model, (saving.VERSION, state)

    @cached_property
    def _source(self) -> Source | None:
        """The model's equation or expression, if any. After ``restrict``, its segment is longer."""
        origin = self._origin
        return origin.revived() if isinstance(origin, saving.SavedSource) else origin

    def _enclosure(self) -> Enclosure:
        """Return the polynomial and its bound, in the parameter of the segment."""
        approximation = self._approximation
        return Enclosure(approximation.polynomial, approximation.upper, approximation.real)

    def _repr_(self) -> str:
        bound = text.bound_text(self._approximation.upper)
        segment = text.segment_text(self._segment)
        return f"Chebyshev model on {segment} of degree {self.degree()}, error <= {bound}"

    def _latex_(self) -> str:
        x = latex(SR.symbol(self._variable))
        return (
            rf"p_{{{self.degree()}}}({x}) \pm {text.bound_latex(self._approximation.upper)},"
            rf"\quad {x} \in {text.segment_latex(self._segment)}"
        )

    def _richcmp_(self, other: ChebyshevModel, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._enclosure() == other._enclosure()) == (op == op_EQ)

    def __hash__(self) -> int:
        series, radius, _ = self._enclosure()
        if not radius and series.degree() < 1:
            return hash(to_sage(series.value(0)))
        return hash((self._segment, series, radius))

    def __bool__(self) -> bool:
        return bool(self._approximation.polynomial or self._approximation.upper)

    def _sibling(self, approximation: Approximation, source: Any = None) -> ChebyshevModel:
        """Return another model on the same segment."""
        return type(self)(self.parent(), approximation, source)

    def _combined(self, operation: Any, other: Any, reverse: bool = False) -> ChebyshevModel:
        """Return ``operation(self, other)``, or with the operands reversed."""
        own = self._enclosure()
        operand = self.parent()._operand(other, own)
        if isinstance(other, ChebyshevModel) and operand.radius and not own.radius:
            return self._sibling(operations.combined(operation, other, own, not reverse))
        return self._sibling(operations.combined(operation, self, operand, reverse))

    def _add_(self, other: ChebyshevModel) -> ChebyshevModel:
        return self._combined(operator.add, other)

    def _sub_(self, other: ChebyshevModel) -> ChebyshevModel:
        return self._combined(operator.sub, other)

    def _mul_(self, other: ChebyshevModel) -> ChebyshevModel:
        return self._combined(operator.mul, other)

    def _div_(self, other: ChebyshevModel) -> ChebyshevModel:
        return self._combined(operator.truediv, other)

    def _neg_(self) -> ChebyshevModel:
        return self._combined(operator.mul, -1)

    def __pos__(self) -> ChebyshevModel:
        return self

    def __invert__(self) -> ChebyshevModel:
        return self._combined(operator.truediv, 1, reverse=True)

    def __pow__(self, exponent: Any) -> ChebyshevModel:
        """
        Return an integer or rational power.

        A negative power needs a proof that the function has no zero. A fractional one needs a
        positive function, or a complex one that avoids the negative real axis.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1], eps=1e-20)
            sage: (f^(-2/3))(3/4).overlaps(RealBallField(100)(-1/2).exp())
            True
        """
        return self._sibling(operations.power(self, exponent))

    def __call__(self, *point: Any, **named: Any) -> Any:
        """
        Return a ball that holds ``y(x)``, or the composition with a model or polynomial ``x``.

        For a number, the radius is about the error bound. For a ball or an interval, the result
        holds the values at all its points, and is not much wider than their range. A point outside
        the segment is an error. A ball that sticks out by no more than its own rounding error,
        such as ``RBF(1/3)`` at the end 1/3, stands for its points on the segment.

        A float that is not a short decimal, such as ``1/3`` in plain Python, is the point that it
        equals in binary. That gives a warning, once for each line of your program.

        The balls of an exact model have 256 bits, or the precision of ``x`` if that is more.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1], eps=1e-20)
            sage: f(log(2))
            [2.0000000000000000000... +/- ...e-2...]
            sage: f(RIF(0, 1)).endpoints()
            (0.99..., 2.71...)
            sage: f(f/3)(0)
            [1.395612425086089528... +/- ...]
            sage: f(2)
            Traceback (most recent call last):
            ...
            InputError: the point 2 is outside the segment [-1, 1]...
        """
        if len(point) + len(named) != 1 or any(name != self._variable for name in named):
            raise InputTypeError(f"a model takes one argument, the value of {self._variable}")
        (x,) = (*point, *named.values())
        if isinstance(x, ChebyshevModel):
            return x._sibling(operations.composed(self, x._enclosure(), x))
        if variable_of(x):
            inner = self.parent()._operand(x, self._enclosure())
            return self._sibling(operations.composed(self, inner, self))
        if is_sequence(x):
            raise InputTypeError("a model takes one point; for arrays of floats, use to_numpy()")
        with progress.reporting():
            return values.value(self._enclosure(), self._segment, x)

    def subs(self, in_dict: Any = None, **named: Any) -> Any:
        """
        Return ``f(a)``, given ``x=a`` or ``{x: a}``.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], eps=1e-12).subs(x=1)
            [2.71828182845... +/- ...]
        """
        if not isinstance(in_dict, (dict, type(None))):
            raise InputTypeError(f"give the value by name, as in subs({self._variable}=0)")
        return self(**{str(name): value for name, value in (in_dict or {}).items()}, **named)

    substitute = subs

    def coefficients(self) -> list[Any]:
        """
        Return the exact ``a_0, ..., a_d`` with ``p = sum(a_k T_k(t))``.

        Here ``t`` runs over [-1, 1] as ``x`` runs over the segment. As in NumPy and Chebfun,
        ``a_0`` is not halved. The entries are rationals, or all Gaussian rationals.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([0, 0, 0, 1], [0, 0, 2], degree=4).coefficients()
            [1/2, 0, 1/2, 0, 0]
        """
        polynomial = self._approximation.polynomial
        field = QQ if polynomial.is_real() else gaussian_field()
        values = [field(to_sage(a)) for a in polynomial.coefficients()]
        return values + [field.zero()] * (self.degree() + 1 - len(values))

    def degree(self) -> int:
        """
        Return the degree ``d`` of the approximation. The last coefficients may be zero.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], eps=1e-10).degree()
            10
        """
        return int(self._approximation.degree)

    def interval(self) -> tuple[Any, Any]:
        """
        Return the two ends of the segment on which the bound holds.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], interval=(0, 1/3)).interval()
            (0, 1/3)
        """
        return to_sage(self._segment.start), to_sage(self._segment.end)

    def polynomial(self, *, limits: Any = None) -> Any:
        """
        Return ``p`` in powers of the variable, exactly.

        At high degree this form is ill-conditioned: do not round its coefficients. Its size is
        quadratic in the degree, and subject to the :class:`~sage_chebdfin.Limits`.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([0, 0, 0, 1], [1, 0, 2], interval=(0, 5)).polynomial()
            x^2 + 1
        """
        with applied(limits):
            return to_polynomial(self._approximation.polynomial, self._segment, self._variable)

    def error_bound(self) -> Any:
        """
        Return the bound ``B`` on ``|y - p|``, as a real number rounded up.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: 0 < approximate([-1, 1], [1], eps=10^-3000).error_bound() <= 10^-3000
            True
        """
        return real_up(self._approximation.upper)

    def error_enclosure(self) -> Any:
        """
        Return a real interval that holds the largest value of ``|y - p|`` on the segment.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], degree=10).error_enclosure()
            2.6...?e-11
        """
        return real_interval(self._approximation.lower, self._approximation.upper)

    def minimax_enclosure(self, *, sharp: bool = False) -> Any:
        """
        Return a real interval that holds the least error of any polynomial of this degree.

        The upper end is this model's own bound, so the ratio of the two ends says how near the best
        possible it is. With ``sharp``, it is the proved error of a near-best polynomial instead.
        For the result of arithmetic on models, the lower end is usually zero.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1], degree=10)
            sage: f.minimax_enclosure().endpoints()
            (2.50...e-11, 2.60...e-11)
            sage: f.minimax_enclosure(sharp=True).endpoints()
            (2.50...e-11, 2.50...e-11)
        """
        _, degree, tail, slack, _, upper, real = self._approximation
        with progress.reporting():
            low, high = minimax_bounds(tail, slack, degree, real, SEARCH)
        return real_interval(low, min(high, upper) if sharp else upper)

    def sqrt(self) -> ChebyshevModel:
        """
        Return the principal square root, which is the power 1/2.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1], eps=1e-20)
            sage: sqrt(f + 3)(0)
            [2.0000000000000000000... +/- ...]
            sage: sqrt(f - 2)
            Traceback (most recent call last):
            ...
            ProofError: the argument of sqrt is proved to vanish near x = 0.693147...
        """
        return self ** QQ((1, 2))

    def derivative(self, n: Any = 1, *more: Any, limits: Any = None) -> ChebyshevModel:
        """
        Return a model of the ``n``-th derivative, with a bound no larger than this one's.

        It is proved anew from the equation or expression, since a uniform bound says nothing of
        derivatives. So it is an error for the result of arithmetic, unless that is exact. Balls in
        the data may force a larger bound. Sage's forms ``diff(f, x, 2)`` and ``diff(f, x, x)``
        work too.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: sine = approximate([1, 0, 1], [0, 1], eps=1e-20)
            sage: sine.derivative()(pi/4)^2
            [0.5000000000000000000... +/- ...]
            sage: diff(sine, x, 2)(pi/6)
            [-0.5000000000000000000... +/- ...]
            sage: (sine * sine).derivative()
            Traceback (most recent call last):
            ...
            ProofError: ...a uniform bound says nothing of derivatives...
        """
        order = arguments.read_order((n, *more), self._variable)
        if not order:
            return self
        with applied(limits), progress.reporting():
            return self._sibling(*operations.derivative(self, order))

    def integral(self, a: Any = None, b: Any = None, *more: Any) -> Any:
        """
        Return a ball that holds the integral from ``a`` to ``b``.

        Without arguments, return a model of the integral from the start of the segment to ``x``.
        The variable may come first, as in Sage's ``integrate(f, x, a, b)``.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: sine = approximate([1, 0, 1], [0, 1], interval=(0, pi), eps=1e-20)
            sage: sine.integral(0, pi)
            [2.000000000000000000... +/- ...]
            sage: integrate(sine, x, 0, pi/2)
            [1.000000000000000000... +/- ...]
            sage: sine.integral()(pi/3)
            [0.500000000000000000... +/- ...]
        """
        ends = arguments.read_limits((a, b, *more), self._variable)
        if ends is None:
            return self._sibling(operations.integrated(self))
        with progress.reporting():
            return values.integral(self._enclosure(), self._segment, *ends)

    def restrict(self, a: Any, b: Any = None) -> ChebyshevModel:
        """
        Return the model on the part from ``a`` to ``b``, usually of lower degree.

        An irrational end is moved slightly outward.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1], degree=20)
            sage: f.restrict(0, 1/10)
            Chebyshev model on [0, 1/10] of degree 1..., error <= ...
        """
        a, b = arguments.read_ends((a, b), self._variable, "restrict")
        start, end = subsegment(a, b, self._segment)
        if (start, end) == (-1, 1):
            return self
        segment = Segment(self._segment.from_unit(start), self._segment.from_unit(end))
        with progress.reporting():
            approximation = operations.restriction(self._approximation, start, end)
        return make_model(approximation, segment, self._variable, self._origin)

    def truncate(self, d: Any) -> ChebyshevModel:
        """
        Return the model without its terms of degree above ``d``.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], degree=20).truncate(10)
            Chebyshev model on [-1, 1] of degree 10, error <= 2.6...e-11
        """
        degree = read_natural(d, "the degree")
        if degree >= self.degree():
            return self
        return self._sibling(operations.truncated(self._approximation, degree), self._origin)

    def roots(self, proof: bool = True) -> list[Any]:
        """
        Return sorted, disjoint real balls that together hold every zero on a real interval.

        Each ball is proved to hold at least one zero. A place where that cannot be decided, such
        as a double zero or a zero at an end, is an error; with ``proof=False``, its enclosure is
        returned too. An exact model has one ball for each distinct zero, wherever it is.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: cosine = approximate([1, 0, 1], [1, 0], interval=(0, 5), eps=1e-12)
            sage: cosine.roots()
            [[1.57079632679... +/- ...], [4.71238898038... +/- ...]]
            sage: (cosine + 1).roots()
            Traceback (most recent call last):
            ...
            ProofError: cannot decide whether there is a zero near x = 3.14159...
            sage: (cosine + 1).roots(proof=False)
            [[3.14159 +/- ...]]
        """
        with progress.reporting():
            return values.roots(self._enclosure(), self._segment, self._variable, bool(proof))

    def minimum(self) -> Any:
        """
        Return a ball, about as wide as the error bound, that holds the least value.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([1, 0, 1], [1, 0], interval=(0, 5), eps=1e-12).minimum()
            [-1.00000000000... +/- ...]
        """
        with progress.reporting():
            return values.extremum(self._enclosure(), -1)

    def maximum(self) -> Any:
        """
        Return a ball, about as wide as the error bound, that holds the greatest value.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], eps=1e-12).maximum()
            [2.71828182845... +/- ...]
        """
        with progress.reporting():
            return values.extremum(self._enclosure(), 1)

    def to_numpy(self) -> Any:
        """
        Return ``p`` as a ``numpy.polynomial.Chebyshev``, for fast evaluation on arrays.

        Its coefficients and domain are rounded to floats, so the bound does not apply to it;
        :func:`~sage_chebdfin.validate` gives one that does.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: p = approximate([-1, 1], [1], interval=(0, 2)).to_numpy()
            sage: float(p(1r))  # abs tol 1e-14
            2.718281828459045
        """
        return values.to_numpy(self._approximation, self._segment)

    def plot(self, *window: Any, **options: Any) -> Any:
        """
        Return the graph, on the segment or on its part in a window ``(a, b)``.

        The options are those of Sage's ``plot``. A complex function is drawn as its real and
        imaginary parts. Values too large or small for floats are divided by a power of ten, and
        a complex segment is replaced by its parameter; the labels say so.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate([-1, 1], [1])
            sage: plot(f, (0, 1), color="red") + f.truncate(1).plot()
            Graphics object consisting of 2 graphics primitives
        """
        segment, variable = self._segment, self._variable
        return pictures.function_picture(self._enclosure(), segment, variable, window, options)

    def plot_error(self, *window: Any, **options: Any) -> Any:
        """
        Return the graph of ``y - p``, between the lines at plus and minus the error bound.

        If the model knows its error only roughly, as after arithmetic, a band shows where it lies.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], degree=10).plot_error()
            Graphics object consisting of 3 graphics primitives
        """
        segment, variable = self._segment, self._variable
        return pictures.error_picture(self._approximation, segment, variable, window, options)

    def plot_coefficients(self, **options: Any) -> Any:
        """
        Return a plot of ``log10 |a_k|``, with the error bound and the first terms left out.

        For a model of an equation, a curve shows the decay that its Newton polygon predicts.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: approximate([-1, 1], [1], degree=30).plot_coefficients()
            Graphics object consisting of ... graphics primitives
        """
        source = self._source
        own = source is not None and source.segment == self._segment
        decay = getattr(source, "predicted_decay", None) if own else None
        return pictures.coefficient_picture(self._approximation, decay, options)

    def _test_claims(self, **options: Any) -> None:
        """Check that the claims of the model agree with each other."""
        tester = self._tester(**options)
        polynomial, degree, tail, slack, lower, upper, real = self._approximation
        tester.assertLessEqual(polynomial.degree(), degree)
        tester.assertFalse(tail.head(degree))
        tester.assertTrue(0 <= lower <= upper and slack >= 0)
        tester.assertTrue(polynomial.is_real() or not real)
        least, most = sup_norm(tail)
        tester.assertLessEqual(least - slack, upper)
        tester.assertLessEqual(lower, most + slack)

    def _test_values(self, **options: Any) -> None:
        """Check the values at the ends against the sums of the coefficients."""
        tester = self._tester(**options)
        for sign, end in zip((-1, 1), self.interval()):
            total = sum(a * sign**k for k, a in enumerate(self.coefficients()))
            tester.assertTrue((self(end) - total).contains_zero())


def make_model(
    approximation: Approximation,
    segment: Segment,
    variable: str,
    source: Source | saving.SavedSource | None,
) -> ChebyshevModel:
    """Return the model that makes the claims of ``approximation`` on ``segment``."""
    parent = models_on(segment, variable)
    return parent.element_class(parent, approximation, source)
