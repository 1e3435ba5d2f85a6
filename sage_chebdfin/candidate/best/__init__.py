"""
The search for the best polynomial of a family, with real or machine coefficients.

Start with ``levelling``. It sees the error through ``grid``, and ``lattice`` rounds its result.
"""
