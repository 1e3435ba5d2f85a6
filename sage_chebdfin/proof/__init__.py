"""
Proofs of error bounds. Nothing here imports, or trusts, the code that finds candidates.

Start with ``residual``, which rests on ``growth/`` and ``singular/``; ``boundary`` extends it to
general conditions. ``picard/`` is an independent proof. ``system/`` is the proof for systems and
for coefficients that are not polynomials, and ``nonlinear/`` builds on it.
"""
