"""
What users hold: models in one piece or several, and their saved form.

Start with ``claim``, which is all that a model knows. ``operations`` makes new claims from old, and
``values`` reads numbers and pictures off them. ``operand`` and ``interface`` offer these as the
methods that ``chebyshev`` and ``piecewise`` share, and ``model`` builds the objects.
``results`` makes them from sources, and ``best`` from a search. ``certificate`` writes the proofs
that ``check.py`` reads.
"""
