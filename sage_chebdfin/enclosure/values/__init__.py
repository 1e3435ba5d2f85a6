"""
Where the values of an enclosure lie: its extrema, its zeros, and the domains that it keeps to.

Start with ``bisection``, on which the others rest.
"""
