"""
What a formula does beside a singular point, or at infinity, with proof.

Start with ``ends``, which asks the questions. The answers are read off a ``germ``: a short sum of
``monomials`` with exact ``coefficients``, and a remainder. ``expansion`` finds the germ of a term,
with the help of ``special`` where a function is singular.
"""
