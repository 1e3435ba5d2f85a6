"""
Candidates for a first-order system, and for the proof of ``proof.system``.

Start with ``collocation``, which corrects a candidate on a ``mesh``, given its residual.
``fundamental`` chooses the steps of the proof and their matrices, and ``weights`` its norm.
For a non-linear problem, ``newton`` iterates from ``guessing``, or cell by cell in ``marching``.
"""
