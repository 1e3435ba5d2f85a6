"""
Certificates: the files that ``check.py`` proves. Nothing here is trusted.

Start with ``writing``. ``statement`` finds the equation that a model is about, and ``mesh`` the
cells on which the checker bounds the growth of its solutions.
"""
