"""
From a problem to an enclosure: reduce it, get a candidate, prove it, and retry.

Start with ``solution``, then ``reduction`` and ``refiner``. ``pieces/`` splits the segment.
"""
