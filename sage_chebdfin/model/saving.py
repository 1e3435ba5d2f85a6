"""The names under which pickles find models and their parents; see :mod:`.formats`."""

from .best.code import load_code  # noqa: F401
from .model import load_best, load_model, load_parent, load_pieces  # noqa: F401
