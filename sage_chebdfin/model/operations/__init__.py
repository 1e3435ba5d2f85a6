"""
Operations whose results are claims. Each is written once, over any number of pieces.

Start with ``lifting``, which extends an operation on enclosures to pieces, jumps and infinite ends.
"""
