"""The classes of the results, and the functions that build and load them."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

from sage.all import QQ, SR, latex
from sage.structure.element import Element
from sage.structure.richcmp import op_EQ, op_NE

from .. import progress
from ..candidate.nearbest import SEARCH
from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..enclosure.source import Source
from ..formula.saved import SavedSource
from ..limits import applied
from ..proof.minimax import minimax_bounds
from ..series.balls import gaussian_field, real_interval, to_sage
from ..series.chebyshev import Series
from ..series.norms import sup_norm
from ..series.scalars import ratio
from ..series.segment import Segment
from ..series.substitution import line, substituted, to_polynomial
from . import formats, pictures, text, values
from .interface import Model
from .parent import Models


class ChebyshevModel(Model):
    """
    A polynomial ``p`` and a proved bound ``B``, with ``|y(x) - p(x)| <= B`` on a whole segment.

    Models come from :func:`~sage_chebdfin.approximate`, and never change. A model stands for the
    function ``y``: its values, zeros and integrals, and the results of arithmetic on it, are
    those of ``y``, with every error carried.

    Each function that a formula may hold takes a model too, as in ``exp(f)`` and
    ``bessel_J(0, f)``, and is a method, as in ``f.exp()`` and ``f.bessel_J(0)``.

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
    _origin: Source | SavedSource | None
    _segment: Segment
    _variable: str

    def __init__(
        self,
        parent: Any,
        approximation: Approximation,
        source: Source | SavedSource | None = None,
    ) -> None:
        Element.__init__(self, parent)
        self.__dict__.update(
            _approximation=approximation,
            _origin=source,
            _segment=parent._segment,
            _variable=parent._variable,
        )

    def __reduce__(self) -> Any:
        state = formats.model_state(
            self._approximation, self._segment, self._variable, self._origin
        )
        return load_model, (formats.VERSION, state)

    def _on(self, segment: Segment, approximation: Approximation) -> ChebyshevModel:
        """Return a model of the same function on another segment."""
        return make_model(approximation, segment, self._variable, self._origin)

    @cached_property
    def _source(self) -> Source | None:
        """The model's equation or expression, if any. After ``restrict``, its segment is longer."""
        origin = self._origin
        return origin.revived() if isinstance(origin, SavedSource) else origin

    def _enclosure(self) -> Enclosure:
        """Return the polynomial and its bound, in the parameter of the segment."""
        approximation = self._approximation
        return Enclosure(approximation.polynomial, approximation.upper, approximation.real)

    def _polynomial_on(self, segment: Segment) -> Series:
        """Return the polynomial in the parameter of any other segment."""
        t = line(self._segment.to_unit(segment.middle), ratio(segment.half, self._segment.half))
        return substituted(self._approximation.polynomial, t)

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


class ChebyshevModels(Models):
    """The models on one segment, in one variable."""

    Element = ChebyshevModel

    def __reduce__(self) -> Any:
        return load_parent, (formats.VERSION, formats.parent_state(self._segment, self._variable))


@lru_cache(maxsize=256)
def models_on(segment: Segment, variable: str) -> ChebyshevModels:
    """Return the parent of the models on ``segment``."""
    return ChebyshevModels(segment, variable)


def make_model(
    approximation: Approximation,
    segment: Segment,
    variable: str,
    source: Source | SavedSource | None,
) -> ChebyshevModel:
    """Return the model that makes the claims of ``approximation`` on ``segment``."""
    parent = models_on(segment, variable)
    return parent.element_class(parent, approximation, source)


def load_model(version: int, state: Any) -> ChebyshevModel:
    """Rebuild a saved model."""
    return make_model(*formats.read_model(version, state))


def load_parent(version: int, state: Any) -> ChebyshevModels:
    """Rebuild a saved parent."""
    return models_on(*formats.read_parent(version, state))


# Pickles hold these names.
load_model.__module__ = load_parent.__module__ = "sage_chebdfin.model.saving"
