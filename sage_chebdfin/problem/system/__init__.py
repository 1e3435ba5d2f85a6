"""
Linear problems of any kind, as first-order systems.

Start with ``statement``. ``reading`` makes one from the user's arguments, with ``equations`` for
the equations and ``singular`` for an end at which the leading coefficient vanishes.
"""
