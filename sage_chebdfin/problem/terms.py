"""The name under which pickles find a term."""

from ..terms.terms import term_from_state  # noqa: F401
