"""
From a first-order system to enclosures of its unknowns.

Start with ``refiner``, which corrects a candidate until ``proof.system`` bounds its error as asked.
``inverting`` prepares that proof, from the enclosures of ``coefficients``. ``solution`` has the
sources that models hold, and ``merging`` turns many cells into one polynomial.
``nonlinear`` takes the place of ``refiner`` for a non-linear problem, with ``proving``.
"""
