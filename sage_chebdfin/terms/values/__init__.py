"""
The values of terms, as balls and as exact numbers.

Start with ``evaluation``; ``constants`` is what the other layers call.
"""
