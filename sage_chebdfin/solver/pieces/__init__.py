"""
The solution of an equation in pieces, for very long intervals and very near singular points.

Start with ``split``. ``mesh`` chooses the cells, ``cells`` solves on one, and ``chain`` joins them.
"""
