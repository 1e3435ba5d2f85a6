"""
How much an equation can amplify a residual.

Start with ``growth``, which chains the inequality of ``gronwall`` over ``cells``.
"""
