"""
Eigenvalue problems, as first-order systems whose coefficients depend on a parameter.

Start with ``statement.py``. ``reading.py`` makes one from the user's arguments, and ``ends.py``
selects the solution at a singular end.
"""
