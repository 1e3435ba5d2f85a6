"""
The Chebyshev recurrence of an operator, its Newton polygon and its asymptotics.

Start with ``paszkowski``, which builds it; ``chebyshev_recurrence`` is the public class.
"""
