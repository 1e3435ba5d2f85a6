"""
Exact Chebyshev polynomials on [-1, 1], their norms, and the scalars that they are made of.

Nothing here stands for another function. Start with ``scalars``, then ``chebyshev``.
"""
