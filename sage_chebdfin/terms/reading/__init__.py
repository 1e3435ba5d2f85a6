"""
From strings, floats and Sage's objects to terms and numbers.

Start with ``expressions``, which hands strings to ``parser`` and floats to ``floats``.
"""
