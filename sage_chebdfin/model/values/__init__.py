"""
What is read off a claim: balls that are proved, and floats and pictures that are not.

Start with ``balls``, for values, integrals and extrema.
"""
