"""The name under which pickles find a constant."""

from ..terms.values.constants import number_from_state  # noqa: F401
