"""
Best polynomials, relative errors and C code.

Start with ``search``, which answers the ``request`` of ``minimax``. ``measures`` gives the errors
of a claim. ``code`` writes C, from the ``schemes`` by which a polynomial can be evaluated.
"""
