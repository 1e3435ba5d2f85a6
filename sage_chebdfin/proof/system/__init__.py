"""
The proof for a first-order system with any coefficients and any linear conditions.

The error ``e`` of a candidate solves ``L e = rho`` for its residual ``rho``, which ``residual``
encloses exactly. ``inverse`` bounds ``e`` from bounds on ``rho``, in floating point: it rests on
``steps``, which ties ``e`` on a short step to its value at one point, and on ``chain``, which
bounds those values. Start with ``operator``, which has the notation.
"""
