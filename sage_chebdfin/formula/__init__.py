"""
From a formula, or an equation that holds one, to the source of its enclosures.

Start with ``reading``, then ``source``; ``analytic/`` encloses a formula on one segment.
"""
