"""
A series with a bound, which stands for every function that near to it.

Start with ``enclosure``, then ``arithmetic``. A ``source`` is a function that can be enclosed as
finely as a ``goal`` asks. ``values/`` has zeros and extrema, and ``functions/`` quotients, roots
and composition.
"""
