"""Models of functions that Arb knows."""

from functools import cache

from sage.all import QQ, ComplexBallField, RealBallField

from sage_chebdfin import approximate

R = RealBallField(500)
C = ComplexBallField(500)
X = QQ["x"].gen()


@cache
def exp_model(interval=(-1, 1), eps="1e-30"):
    return approximate([-1, 1], [1], interval=interval, eps=eps)


@cache
def cos_model(interval=(-1, 1), eps="1e-30", frequency=1):
    return approximate([frequency**2, 0, 1], [1, 0], interval=interval, eps=eps)


def exact_model(polynomial, interval=(-1, 1)):
    return exp_model(interval).parent()(polynomial)


def holds(ball, truth, radius):
    """Return whether a ball holds a much narrower one, and is at most ``radius`` wide."""
    ball, truth = C(ball), C(truth)
    parts = [(ball.real(), truth.real()), (ball.imag(), truth.imag())]
    slack = R(0).add_error(R(2) ** -450)
    return all((x + slack).contains_exact(y) and x.rad() <= radius for x, y in parts)


def agrees(model, function, bound):
    """Return whether the model is within its bound of a function, and that within ``bound``."""
    a, b = model.interval()
    p, error = model.polynomial(), R(model.error_bound()) + R(2) ** -400
    points = (a + (b - a) * k / 12 for k in range(13))
    return model.error_bound() <= bound and all(
        abs(C(p(x)) - function(C(x))) < error for x in points
    )
