"""
Singular points: the solutions that are analytic there, and the way round them.

Start with ``frobenius``, then ``majorant`` and ``contour``.
"""
