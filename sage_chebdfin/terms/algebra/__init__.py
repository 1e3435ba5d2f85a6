"""
Exact work on formulas: rewriting, derivatives, identities and expansions at a point.

Start with ``rewriting``, whose helpers all the others use.
"""
