"""Chebyshev approximations with proved uniform error bounds."""

try:
    import sage.all  # noqa: F401  (Sage's modules must be initialised in this order)
except ModuleNotFoundError as error:
    if error.name not in ("sage", "sage.all"):
        raise
    raise ImportError(
        "sage_chebdfin needs SageMath. Run it with `sage -python`, or install one in this "
        "environment with `pip install passagemath-standard`."
    ) from error

from .api import approximate, enclose_integral, enclose_roots, minimax, rational_expansion, validate
from .clenshaw.algorithm import clenshaw
from .clenshaw.tau import clenshaw_monomials, tau_residual
from .eigen import eigenpairs, eigenvalues
from .errors import (
    AccuracyError,
    ChebDFinError,
    InexactFloatWarning,
    InputError,
    InputTypeError,
    LimitError,
    ProofError,
    SingularityError,
)
from .limits import Limits
from .model.best.code import CCode
from .model.chebyshev import ChebyshevModel
from .model.piecewise import PiecewiseModel
from .problem.conditions import value_at
from .problem.ore import differential_operators
from .recurrence.chebyshev_recurrence import ChebyshevRecurrence, chebyshev_recurrence
from .recurrence.newton_polygon import NewtonPolygon

__all__ = [
    "AccuracyError",
    "CCode",
    "ChebDFinError",
    "ChebyshevModel",
    "ChebyshevRecurrence",
    "InexactFloatWarning",
    "InputError",
    "InputTypeError",
    "LimitError",
    "Limits",
    "NewtonPolygon",
    "PiecewiseModel",
    "ProofError",
    "SingularityError",
    "approximate",
    "chebyshev_recurrence",
    "clenshaw",
    "clenshaw_monomials",
    "differential_operators",
    "eigenpairs",
    "eigenvalues",
    "enclose_integral",
    "enclose_roots",
    "minimax",
    "rational_expansion",
    "tau_residual",
    "validate",
    "value_at",
]
