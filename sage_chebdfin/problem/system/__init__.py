"""
Problems of any kind, as first-order systems.

Start with ``statement``. ``reading`` makes one from the user's arguments, with ``equations`` for
the equations and ``singular`` for an end at which the leading coefficient vanishes.
``nonlinear`` is the statement of a non-linear problem, and ``translation`` makes that one.
"""
