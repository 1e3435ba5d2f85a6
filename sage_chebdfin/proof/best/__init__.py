"""
Proofs about a given polynomial: its absolute or relative error, and what floats add to it.

Start with ``target``, which holds the function, and ``curves``, which measures an error against it.
``duality`` bounds the least error from below, and ``rounding`` and ``clenshaw`` the error of
machine arithmetic.
"""
