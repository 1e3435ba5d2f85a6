"""
The paper's algorithms as printed, with their misprints corrected, over the rationals and balls.

Start with ``algorithm``. The function ``sage_chebdfin.clenshaw`` hides this package as an
attribute, so reach its modules with ``from ... import``.
"""
