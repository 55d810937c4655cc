"""Samples packed by netCDF's conventions (CF), in a file or in an array that xarray did not decode.

A value is `scale_factor` × stored + `add_offset`, and a stored `_FillValue` is a missing one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..recording import float_type

PACKING_ATTRIBUTES = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")


@dataclass(frozen=True)
class Packing:
    """How stored numbers become values. `missing` holds the stored numbers that stand for none."""

    scale: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()
    is_unsigned: bool = False

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        """The values as floats, with NaN for those that are missing."""
        stored = np.asarray(stored)
        is_missing = np.isin(stored, np.array(self.missing).astype(stored.dtype))
        if self.is_unsigned and stored.dtype.kind == "i":
            stored = stored.astype(f"u{stored.dtype.itemsize}")
        values = stored.astype(float_type(stored.dtype)) * self.scale + self.offset
        values[is_missing] = np.nan
        return values


def packing_of(
    attributes: Mapping[Any, Any], dtype: np.dtype, unwritten: Any = None
) -> Packing | None:
    """The packing that an array's attributes state, if any.

    `unwritten` is what the file holds where nothing was written, if that is missing too.
    """
    if dtype.kind not in "fiu":
        return None
    missing = [*_numbers(attributes, "_FillValue"), *_numbers(attributes, "missing_value")]
    if unwritten is not None:
        missing.append(unwritten)
    unsigned = attributes.get("_Unsigned", "")
    packing = Packing(
        scale=float(_one_number(attributes, "scale_factor", default=1.0)),
        offset=float(_one_number(attributes, "add_offset", default=0.0)),
        missing=tuple(number for number in missing if np.isfinite(number)),
        is_unsigned=np.ndim(unsigned) == 0 and unsigned in ("true", b"true"),
    )
    return None if packing == Packing() else packing


def _numbers(attributes: Mapping[Any, Any], name: str) -> list[Any]:
    values = np.ravel(attributes.get(name, []))
    if values.dtype.kind in "fiu":
        return values.tolist()
    try:
        return values.astype(float).tolist()
    except (TypeError, ValueError):
        raise LinehuntError(f"{name} is {attributes[name]!r:.40}, not a number; mend it") from None


def _one_number(attributes: Mapping[Any, Any], name: str, default: float) -> float:
    numbers = _numbers(attributes, name)
    if len(numbers) > 1:
        raise LinehuntError(f"{name} holds {len(numbers)} numbers, where one is understood")
    return numbers[0] if numbers else default
