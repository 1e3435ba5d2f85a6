"""
The public names and their signatures. Programs rely on them: add to this list, never change it.
"""

import inspect

import sage_chebdfin

PUBLIC = """
AccuracyError: ChebDFinError, ValueError, ArithmeticError
CCode
CCode.source()
CCode.error_bound()
CCode.relative_error_bound(*, underflow=True)
ChebDFinError: Exception
ChebyshevModel
ChebyshevModel.subs(in_dict=None, **named)
ChebyshevModel.substitute(in_dict=None, **named)
ChebyshevModel.coefficients()
ChebyshevModel.problem()
ChebyshevModel.certificate(*, limits=None)
ChebyshevModel.uniqueness_radius()
ChebyshevModel.degree()
ChebyshevModel.interval()
ChebyshevModel.polynomial(*, limits=None)
ChebyshevModel.error_bound()
ChebyshevModel.relative_error_bound(*, limits=None)
ChebyshevModel.to_c(name, format='double', *, limits=None)
ChebyshevModel.error_enclosure()
ChebyshevModel.minimax_enclosure(*, sharp=False)
ChebyshevModel.sqrt()
ChebyshevModel.derivative(n=1, *more, limits=None)
ChebyshevModel.integral(a=None, b=None, *more)
ChebyshevModel.restrict(a, b=None)
ChebyshevModel.truncate(d)
ChebyshevModel.roots(proof=True)
ChebyshevModel.minimum()
ChebyshevModel.maximum()
ChebyshevModel.to_numpy()
ChebyshevModel.plot(*window, **options)
ChebyshevModel.plot_error(*window, **options)
ChebyshevModel.plot_coefficients(**options)
ChebyshevModel.abs()
ChebyshevModel.max(other)
ChebyshevModel.min(other)
ChebyshevModel.norm(p=+Infinity)
ChebyshevModel.pieces()
ChebyshevModel.breakpoints()
ChebyshevModel.jumps()
ChebyshevRecurrence(L, *, interval=(-1, 1), limits=None)
ChebyshevRecurrence.coefficients()
ChebyshevRecurrence.half_order()
ChebyshevRecurrence.order()
ChebyshevRecurrence.shift()
eigenpairs(equation, parameter=None, *, conditions=None, interval=(-1, 1), index=None, near=None,
    eps=None, limits=None)
eigenvalues(equation, parameter=None, *, conditions=None, interval=(-1, 1), index=None, near=None,
    eps=None, limits=None)
ChebyshevRecurrence.P()
ChebyshevRecurrence.Q()
ChebyshevRecurrence.singularities()
ChebyshevRecurrence.trailing_singularities()
ChebyshevRecurrence.leading_singularities()
ChebyshevRecurrence.newton_polygon()
ChebyshevRecurrence.asymptotics()
ChebyshevRecurrence.generalized_series_solutions(n=5)
ChebyshevRecurrence.plot_singularities(**options)
InexactFloatWarning: UserWarning
InputError: ChebDFinError, ValueError
InputTypeError: ChebDFinError, TypeError
LimitError: ChebDFinError, ValueError
Limits(order=64, coefficient_degree=500, degree=2000000, precision=2000000, memory=4000000000)
NewtonPolygon
NewtonPolygon.points()
NewtonPolygon.vertices()
NewtonPolygon.edges()
NewtonPolygon.slopes(repetition=True)
NewtonPolygon.characteristic_polynomials()
NewtonPolygon.roots(ring=Algebraic Field)
NewtonPolygon.plot(**options)
PiecewiseModel
PiecewiseModel.subs(in_dict=None, **named)
PiecewiseModel.substitute(in_dict=None, **named)
PiecewiseModel.problem()
PiecewiseModel.certificate(*, limits=None)
PiecewiseModel.uniqueness_radius()
PiecewiseModel.degree()
PiecewiseModel.interval()
PiecewiseModel.error_bound()
PiecewiseModel.relative_error_bound(*, limits=None)
PiecewiseModel.to_c(name, format='double', *, limits=None)
PiecewiseModel.error_enclosure()
PiecewiseModel.sqrt()
PiecewiseModel.derivative(n=1, *more, limits=None)
PiecewiseModel.integral(a=None, b=None, *more)
PiecewiseModel.restrict(a, b=None)
PiecewiseModel.truncate(d)
PiecewiseModel.roots(proof=True)
PiecewiseModel.minimum()
PiecewiseModel.maximum()
PiecewiseModel.to_numpy()
PiecewiseModel.plot(*window, **options)
PiecewiseModel.plot_error(*window, **options)
PiecewiseModel.plot_coefficients(**options)
PiecewiseModel.abs()
PiecewiseModel.max(other)
PiecewiseModel.min(other)
PiecewiseModel.norm(p=+Infinity)
PiecewiseModel.pieces()
PiecewiseModel.breakpoints()
PiecewiseModel.jumps()
ProofError: ChebDFinError, ArithmeticError
SingularityError: ChebDFinError, ValueError
approximate(problem, initial=None, *, at=0, conditions=None, rhs=0, interval=(-1, 1), degree=None,
    eps=None, split=None, unknowns=None, guess=None, limits=None)
chebyshev_recurrence(L, *, interval=(-1, 1), limits=None)
clenshaw(L, initial=None, *, conditions=None, degree, N=None, ring=Rational Field, at=0,
    interval=(-1, 1), rhs=0, limits=None)
clenshaw_monomials(L, initial=None, *, conditions=None, N, ring=Rational Field, at=0, interval=(-1,
    1), rhs=0, limits=None)
differential_operators(variable='x', base_ring=Rational Field)
enclose_integral(expression, interval, *, eps=None, limits=None)
enclose_roots(expression, interval, *, eps=None, multiplicities=False, limits=None)
minimax(problem, initial=None, *, at=0, conditions=None, rhs=0, interval=(-1, 1), degree=None,
    eps=None, relative=False, monomials=None, fixed=0, formats=None, split=False, unknowns=None,
    guess=None, limits=None)
rational_expansion(y, eps, f=None, *, interval=(-1, 1), limits=None)
tau_residual(L, initial=None, *, conditions=None, N, ring=Rational Field, at=0, interval=(-1, 1),
    rhs=0, limits=None)
validate(problem, candidate, initial=None, *, at=0, conditions=None, rhs=0, interval=(-1, 1),
    method='residual', ring=None, unknowns=None, guess=None, relative=False, limits=None)
value_at(point, derivative=0)
"""


def described(name, function):
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(plain)}"


def public_objects():
    for name in sage_chebdfin.__all__:
        value = getattr(sage_chebdfin, name)
        yield name, value
        ours = [
            c for c in getattr(value, "__mro__", ()) if c.__module__.startswith("sage_chebdfin")
        ]
        for member, method in {k: v for c in ours[::-1] for k, v in vars(c).items()}.items():
            if inspect.isfunction(method) and not member.startswith("_"):
                yield f"{name}.{member}", method


def interface():
    for name, value in public_objects():
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield f"{name}: {', '.join(base.__name__ for base in value.__bases__)}"
        elif name in (
            "CCode",
            "ChebyshevModel",
            "PiecewiseModel",
            "NewtonPolygon",
        ):  # Not built by users.
            yield name
        else:
            yield described(name, value)


def test_names_and_signatures():
    assert sorted(interface()) == sorted(PUBLIC.strip().replace("\n    ", " ").splitlines())


def test_every_public_name_has_examples():
    missing = [name for name, value in public_objects() if "sage: " not in (value.__doc__ or "")]
    assert not missing
