"""
The paper's validation by Picard's iteration, which shares no bound with the residual proof.

Start with ``picard``; the inequality is in ``iteration``.
"""
