"""An old name, until its users have moved."""

from .beat import Comparison, compare_models

__all__ = ["Comparison", "compare_models"]
