"""
What users hold: models, their operations, their pictures and their saved form.

Start with ``model``, whose methods hand their work to the other modules.
"""
