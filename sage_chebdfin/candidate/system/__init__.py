"""
Candidates for a first-order system, and for the proof of ``proof.system``.

``collocation`` corrects a candidate, given its residual. ``fundamental`` chooses the steps of the
proof and their fundamental matrices, and ``weights`` its norm.
"""
