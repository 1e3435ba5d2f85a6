"""
What users hold: models, their operations, their pictures and their saved form.

Start with ``model``, the classes, which inherit their methods from ``interface`` and ``operand``.
Those hand their work to the other modules.
"""
