"""
The expression language: exact trees that stand for constants and formulas.

Start with ``terms``. Then ``values/`` evaluates a term on balls, ``reading/`` makes one from what
the user typed, and ``algebra/`` rewrites, differentiates and expands it.
"""
