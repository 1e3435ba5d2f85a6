"""The names under which pickles find models and their parents; see :mod:`.formats`."""

from .model import load_model, load_parent, load_pieces  # noqa: F401
