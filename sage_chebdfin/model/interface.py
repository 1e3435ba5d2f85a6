"""What every model can do. The work behind these methods is in the modules that it imports."""

from __future__ import annotations

from typing import Any

from .. import progress
from ..limits import applied
from ..series.balls import real_interval, real_up, to_sage
from ..series.segment import Segment
from ..terms.reading.numbers import read_natural
from . import arguments, operations, pictures, text, values
from .operand import Operand
from .points import subsegment


class Model(Operand):
    """The methods that do not need a single polynomial."""

    def problem(self) -> text.Statement:
        """
        Return the formula, or the equation and conditions, that the model is about, as read.

        Sage rewrites some formulas as they are typed, so this is what the bound was proved for.
        The result of arithmetic keeps no formula, unless it is exact.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: f = approximate(tan(x)*cos(x)); f.problem()
            cos(x)*tan(x)
            sage: f.derivative().problem()
            the derivative of cos(x)*tan(x)
            sage: (approximate(x + 1)^2).problem()
            x^2 + 2*x + 1
        """
        if self._source is not None:
            return text.Statement(self._source.statement())
        return text.Statement(text.unnamed(self._approximation, self._segment, self._variable))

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

    def derivative(self, n: Any = 1, *more: Any, limits: Any = None) -> Any:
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

    def restrict(self, a: Any, b: Any = None) -> Any:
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
        return self._on(segment, approximation)

    def truncate(self, d: Any) -> Any:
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
