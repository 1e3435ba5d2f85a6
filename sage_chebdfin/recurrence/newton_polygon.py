"""The Newton polygon of a recurrence, which gives the growth of its solutions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.all import QQ, ZZ, ComplexIntervalField, QQbar, latex
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.sage_object import SageObject

from ..errors import InputError, InputTypeError
from ..series.balls import gaussian_field
from .pictures import polygon_picture
from .polynomials import complex_zeros

Point = tuple[Any, Any]


class NewtonPolygon(SageObject):
    r"""
    The lower convex hull of the points `(k, -\deg b_k)` of a recurrence `\sum b_k(n) u_{n+k} = 0`.

    An edge of slope `\kappa` and a root `\alpha` of its characteristic polynomial stand for a
    solution of size `n!^\kappa \alpha^n e^{o(n)}`.

    INPUT:

    - ``coefficients`` -- a dictionary from the integers `k` to the polynomials `b_k`, over the
      rationals or the Gaussian rationals

    EXAMPLES:

    The Chebyshev coefficients of `e^x` decrease like `2^{-n}/n!`::

        sage: from sage_chebdfin import ChebyshevRecurrence, NewtonPolygon
        sage: polygon = ChebyshevRecurrence([-1, 1]).newton_polygon(); polygon
        Newton polygon with vertices (-1, 0), (0, -1), (1, 0)
        sage: list(zip(polygon.slopes(), polygon.roots()))
        [(-1, 1/2), (1, -2)]
        sage: n = polygen(QQ, 'n')
        sage: polygon == NewtonPolygon({-1: -1, 0: 2*n, 1: 1})
        True
    """

    def __init__(self, coefficients: Mapping[Any, Any]) -> None:
        try:
            terms = {ZZ(k): _leading_term(b) for k, b in coefficients.items() if b != 0}
        except (AttributeError, TypeError, ValueError, NotImplementedError) as error:
            raise InputTypeError(
                "a Newton polygon needs a dictionary from integers to Sage polynomials over the "
                "rationals or Gaussian rationals; for a differential operator L, use "
                "ChebyshevRecurrence(L).newton_polygon()"
            ) from error
        if not terms:
            raise InputError("the zero recurrence has no Newton polygon")
        #: For each k with b_k nonzero: k, the degree, and both parts of the leading coefficient.
        self._terms = tuple((k, *terms[k]) for k in sorted(terms))
        self._roots: list[Any] | None = None

    def _repr_(self) -> str:
        return "Newton polygon with vertices " + ", ".join(map(str, self.vertices()))

    def _latex_(self) -> str:
        rows = [r"\text{edge} & \kappa & \chi(\alpha) \\ \hline"]
        for (left, right), chi in zip(self.edges(), self.characteristic_polynomials()):
            rows.append(rf"{left} \to {right} & {latex(_slope(left, right))} & {latex(chi)} \\")
        return "\n".join([r"\begin{array}{ccl}", *rows, r"\end{array}"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NewtonPolygon) and self._terms == other._terms

    def __hash__(self) -> int:
        return hash(self._terms)

    def __reduce__(self) -> tuple[Any, ...]:
        terms = tuple((int(k), int(d), str(real), str(imag)) for k, d, real, imag in self._terms)
        return _polygon_from_terms, (terms,)

    def points(self) -> list[Point]:
        r"""
        Return the points `(k, -\deg b_k)` of the nonzero coefficients, from left to right.

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: ChebyshevRecurrence([-x - 15, 2*x + 32]).newton_polygon().points()
            [(-2, 0), (-1, -1), (0, -1), (1, -1), (2, 0)]
        """
        return [(k, -degree) for k, degree, _, _ in self._terms]

    def vertices(self) -> list[Point]:
        """
        Return the corners of the polygon, from left to right.

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: ChebyshevRecurrence([-x - 15, 2*x + 32]).newton_polygon().vertices()
            [(-2, 0), (-1, -1), (1, -1), (2, 0)]
        """
        hull: list[Point] = []
        for point in self.points():
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
                hull.pop()
            hull.append(point)
        return hull

    def edges(self) -> list[tuple[Point, Point]]:
        """
        Return the edges as pairs of vertices, from left to right.

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: ChebyshevRecurrence([-1, 1]).newton_polygon().edges()
            [((-1, 0), (0, -1)), ((0, -1), (1, 0))]
        """
        vertices = self.vertices()
        return list(zip(vertices, vertices[1:]))

    def slopes(self, repetition: bool = True) -> list[Any]:
        """
        Return the slopes, in increasing order.

        INPUT:

        - ``repetition`` -- (default: ``True``) whether to repeat each slope as many times as its
          edge is wide, so that the list matches :meth:`roots`; otherwise it matches :meth:`edges`

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: polygon = ChebyshevRecurrence([-x, 1]).newton_polygon()
            sage: polygon.slopes()
            [-1/2, -1/2, 1/2, 1/2]
            sage: polygon.slopes(repetition=False)
            [-1/2, 1/2]
        """
        return [
            _slope(left, right)
            for left, right in self.edges()
            for _ in range(right[0] - left[0] if repetition else 1)
        ]

    def characteristic_polynomials(self) -> list[Any]:
        r"""
        Return the characteristic polynomial of each edge, from left to right.

        For an edge that starts at `k = i`, it is the sum of `\mathrm{lc}(b_k) \alpha^{k-i}` over
        the points on the edge.

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: polygon = ChebyshevRecurrence([-x - 15, 2*x + 32]).newton_polygon()
            sage: polygon.characteristic_polynomials()
            [2*alpha - 1/2, 2*alpha^2 + 64*alpha + 2, 1/2*alpha + 2]
        """
        field = gaussian_field() if any(imag for *_, imag in self._terms) else QQ
        leading = {(k, -d): field(gaussian_field()(parts)) for k, d, *parts in self._terms}
        polynomials = []
        for (i, height), right in self.edges():
            slope = _slope((i, height), right)
            on_edge = [(i + j, height + j * slope) for j in range(right[0] - i + 1)]
            polynomials.append(field["alpha"]([leading.get(point, 0) for point in on_edge]))
        return polynomials

    def roots(self, ring: Any = QQbar) -> list[Any]:
        """
        Return the roots of the characteristic polynomials, repeated by multiplicity.

        They come edge by edge from left to right, and within an edge by increasing modulus, that
        is, from the smallest solution to the largest. Roots whose moduli agree to 256 bits more
        than the size of the polynomial are sorted by real part, then imaginary part.

        INPUT:

        - ``ring`` -- (default: ``QQbar``) where to put the roots, such as a ``ComplexBallField``

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: polygon = ChebyshevRecurrence([-x - 15, 2*x + 32]).newton_polygon()
            sage: polygon.roots()
            [1/4, -0.03128057732868800?, -31.9687194226713...?, -4]
            sage: polygon.roots(ComplexBallField(30))[1]
            [-0.031280577... +/- ...]
        """
        if self._roots is None:
            polynomials = self.characteristic_polynomials()
            self._roots = [alpha for chi in polynomials for alpha in _by_modulus(chi)]
        return [ring(alpha) for alpha in self._roots]

    def plot(self, **options: Any) -> Any:
        """
        Return a picture of the points and of the polygon, with the slope of each edge.

        INPUT:

        - ``options`` -- passed to the line that draws the polygon, such as ``color``

        EXAMPLES::

            sage: from sage_chebdfin import ChebyshevRecurrence
            sage: ChebyshevRecurrence([-x - 15, 2*x + 32]).newton_polygon().plot()
            Graphics object consisting of 5 graphics primitives
        """
        return polygon_picture(self.points(), self.vertices(), self.slopes(False), options)


def _polygon_from_terms(terms: tuple[tuple[int, int, str, str], ...]) -> NewtonPolygon:
    """Rebuild a saved polygon. Saved files refer to this function by name."""
    n = gaussian_field()["n"].gen()
    return NewtonPolygon({k: n**d * gaussian_field()([QQ(a), QQ(b)]) for k, d, a, b in terms})


def _leading_term(b: Any) -> tuple[Any, Any, Any]:
    """Return the degree, and the real and imaginary parts of the leading coefficient."""
    values = b.list() if isinstance(b, Polynomial) else [b]
    real, imag = gaussian_field().coerce(values[-1]).list()
    return ZZ(len(values) - 1), real, imag


def _slope(left: Point, right: Point) -> Any:
    return (right[1] - left[1]) / (right[0] - left[0])


def _by_modulus(chi: Any) -> list[Any]:
    """Return the zeros by increasing modulus; proving that two moduli are equal is too slow."""
    size = max(part.height().nbits() for a in chi.list() for part in a.list())
    field = ComplexIntervalField(256 + size)
    boxes = [(alpha.interval(field), alpha) for alpha in complex_zeros(chi)]
    boxes.sort(key=lambda pair: abs(pair[0]).center())
    circles: list[list[tuple[Any, Any]]] = []
    for box, alpha in boxes:
        if not (circles and abs(box).overlaps(abs(circles[-1][0][0]))):
            circles.append([])
        circles[-1].append((box, alpha))
    return [alpha for circle in circles for _, alpha in sorted(circle, key=_direction)]


def _direction(pair: tuple[Any, Any]) -> tuple[float, float]:
    unit = complex((pair[0] / abs(pair[0])).center())
    return round(unit.real, 12), unit.imag
