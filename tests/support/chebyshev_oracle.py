"""Random operators, and slow but plain Chebyshev algebra on Sage polynomials to check against."""

from sage.all import QQ, ComplexBallField, QuadraticField, chebyshev_T, prod

x = QQ["x"].gen()
n = QQ["n"].gen()
GAUSSIAN = QuadraticField(-1, "I")
I = GAUSSIAN.gen()


def random_polynomial(rng, degree, gaussian=False):
    """A polynomial of exactly this degree, with small fractions as coefficients."""

    def part():
        return QQ(rng.randint(-6, 6)) / rng.choice([1, 1, 2, 3])

    values = [part() + I * part() if gaussian else part() for _ in range(degree + 1)]
    return (GAUSSIAN if gaussian else QQ)["x"]([*values[:-1], values[-1] or 1])


def random_coefficients(rng, order, gaussian=False, reach=None):
    """An operator of any shape; with ``reach``, it has no singular point in ``|x| <= reach``."""
    L = [random_polynomial(rng, rng.randint(0, 2), gaussian) for _ in range(order + 1)]
    L[:-1] = [a if rng.random() < 0.75 else 0 * a for a in L[:-1]]
    if reach:
        sizes = (abs(part) * reach**k for k, a in enumerate(L[-1].list()) for part in a.list())
        L[-1] += 1 + 2 * sum(sizes)
    return L


def apply_operator(L, p):
    return sum(a * p.derivative(i) for i, a in enumerate(L))


def parameter(interval):
    """The affine map from the interval to [-1, 1]."""
    a, b = interval
    return (2 * x - a - b) / (b - a)


def from_chebyshev(coefficients, interval=(-1, 1)):
    return sum(a * chebyshev_T(k, x) for k, a in enumerate(coefficients))(parameter(interval))


def two_sided(p, interval=(-1, 1)):
    """The function ``k -> c_k`` with ``p = sum(c_k T_k)`` over all the integers."""
    a, b = interval
    p, c = p((a + b + (b - a) * x) / 2), {}
    while p:
        k = p.degree()
        T = x.parent()(chebyshev_T(k, x))
        factor = p[k] / T[k]
        p, c[k] = p - factor * T, factor / 2 if k else factor
    return lambda k: c.get(abs(k), 0)


def size(z):
    """An upper bound on the modulus of a number or ball, which compares with floats."""
    return abs(ComplexBallField(400)(z)).upper()


def delta(r):
    return 2**r * prod((n - i for i in range(1 - r, r)), n**0)


def act(terms, u, index):
    """The term of this index of ``sum(terms[k](n) S^k)`` applied to the sequence ``u``."""
    return sum(b(index) * u(index + k) for k, b in terms.items())
