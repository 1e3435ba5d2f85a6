"""
A formula that is not one analytic function: its pieces, its integral and its zeros.

Start with ``stretches``, which cuts the interval at the ``points`` where the formula switches or
is singular. ``seams`` says what happens at each, and ``marching`` steps from one to the next.
``source``, ``integral`` and ``roots`` put these together.
"""
