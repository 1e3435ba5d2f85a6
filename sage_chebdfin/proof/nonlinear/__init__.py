"""
The proof that a non-linear problem has a solution near a candidate, and only one.

``along`` encloses terms on the candidate, which gives the residual and the linearisation. ``tube``
bounds terms around it. Start with ``kantorovich``, which joins them to the bound on the inverse.
"""
