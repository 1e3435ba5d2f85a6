"""
Eigenvalues and eigenfunctions: the searches that lead to the proofs of ``proof/eigen/``.

Start with ``shooting.py``, which solves the equations at one value of the parameter. ``sturm.py``
finds an eigenvalue by its index, with ``tails.py`` for infinite ends, and ``nearby.py`` from a
guess. ``functions.py`` has the eigenfunctions.
"""
