"""
From the equation and the conditions that the user typed to one exact problem.

Start with ``statement``, then ``reading``. Only ``ore`` knows whether ore_algebra is installed.
"""
