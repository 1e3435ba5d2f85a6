"""
Proofs about eigenvalues, by shooting in ball arithmetic.

Start with ``steps.py``, which encloses the solutions at one value of the parameter. ``counting.py``
counts the eigenvalues below it, and ``determinant.py`` isolates one in the complex plane.
"""
