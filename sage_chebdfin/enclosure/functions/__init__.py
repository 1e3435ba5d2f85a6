"""
Functions of enclosures that are not polynomials: quotients, roots, composition, fractions.

Start with ``algebraic``. ``rational`` expands a fraction from its ``poles``.
"""
