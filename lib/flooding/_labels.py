"""Parameters as labels on the rows of a result."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np


def as_json(value: object) -> str:
    return json.dumps(value, default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x))


def labels_of(parts: Sequence[dict[str, Any]]) -> dict[str, list[Any]]:
    """A column of numbers or text for each parameter but `times`; empty where a part lacks it."""

    def cell(value: object) -> object:
        # The oldest netCDF format has no larger integers, and no booleans.
        plain = isinstance(value, str | float) or (type(value) is int and abs(value) < 2**31)
        return value if plain else "" if value is None else as_json(value)

    names = dict.fromkeys(name for part in parts for name in part if name != "times")
    columns = {name: [cell(part.get(name)) for part in parts] for name in names}
    # Files name the estimator of the plateau "plateau", which would mislead in a table.
    return {"estimator" if name == "plateau" else name: cells for name, cells in columns.items()}


def as_array(column: list[Any]) -> Any:
    """Numbers, with NaN in the empty cells, or else text."""
    if {cell for cell in column if isinstance(cell, str)} == {""} != set(column):
        return np.array([np.nan if cell == "" else cell for cell in column])
    return np.array(column)


def dataset(*arguments: dict[str, Any]) -> Any:
    try:
        import xarray
    except ImportError as error:
        raise ImportError("to_xarray needs the extra xarray: pip install xarray") from error
    return xarray.Dataset(*arguments)
