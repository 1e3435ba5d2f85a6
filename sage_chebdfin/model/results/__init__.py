"""
From the source of a function to the model or the ball that a public function returns.

Start with ``making``, which chooses between one polynomial and pieces. ``systems`` adds what
is its own.
"""
