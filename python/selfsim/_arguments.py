"""Turns what Python programs hold into what the library takes. The library does the checking."""

import contextlib
import datetime
import io
import json
import keyword
import math
import os
import re
import warnings
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._errors import SelfsimError

MAX_EXACT_INTEGER = 2**53 - 1


@dataclass
class Attachment:
    """Bytes that follow a request's JSON. `kind` says what they become in JavaScript."""

    kind: Literal["array", "list", "number", "file"]
    data: memoryview


def _doubles(kind: Literal["array", "list", "number"], numbers: object) -> Attachment:
    return Attachment(kind, np.ascontiguousarray(numbers, np.float64).data)


def _camel_case(name: str) -> str:
    return re.sub(r"_(.?)", lambda found: found[1].upper(), name)


def in_python_spelling(message: str) -> str:
    """The library puts option names in backticks. `maxBurst` becomes `max_burst`, and `from` becomes `from_`."""

    def snake_case(found: re.Match[str]) -> str:
        name = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", found[1])
        return f"`{name}_`" if keyword.iskeyword(name) else f"`{name}`"

    return re.sub(r"`([a-z][A-Za-z0-9.]*)`", snake_case, message)


def _path(given: "str | os.PathLike[str]") -> str:
    path = os.path.expanduser(given)
    # To the library "-" is standard input, which here carries the request.
    return "./-" if path == "-" else path


def _value(given: Any, renames_keys: bool) -> object:
    """An option's value. The library takes text wherever it takes a number, a time or a date."""
    if isinstance(given, Mapping):
        return options(given, renames_keys) if renames_keys else {k: _value(v, False) for k, v in given.items()}
    if isinstance(given, list | tuple | range):
        return [_value(each, renames_keys) for each in given]
    if isinstance(given, os.PathLike):
        return _path(given)
    if isinstance(given, datetime.timedelta):
        return f"{given.total_seconds()}s"
    if isinstance(given, np.timedelta64):
        return f"{float(given / np.timedelta64(1, 's'))}s"
    if isinstance(given, datetime.date | np.datetime64):
        return str(given)
    if hasattr(given, "__array__"):
        array = np.asarray(given)
        is_vector = array.ndim == 1 and array.dtype.kind in "fiu"
        return _doubles("list", array) if is_vector else _value(array.tolist(), renames_keys)
    if isinstance(given, float) and not math.isfinite(given):
        return _doubles("number", given)
    return str(given) if isinstance(given, int) and abs(given) > MAX_EXACT_INTEGER else given


def options(given: Mapping[str, object], renames_inner_keys: bool = True) -> dict[str, object]:
    """Names become camelCase, and an option that is None is left out."""
    return {_camel_case(name): _value(value, renames_inner_keys) for name, value in given.items() if value is not None}


def model(given: object) -> object:
    """A model's name, its file, or its dict."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(".json")):
        try:
            with open(_path(given), "rb") as file:
                given = json.load(file)
        except (OSError, ValueError) as error:
            raise SelfsimError("INVALID_INPUT", f"{given} cannot be read as a model: {error}") from None
    if isinstance(given, Mapping):
        # The inner keys of a model that selfsim wrote are right already, and some may be the user's own headings.
        return options(given, renames_inner_keys="version" not in given)
    return {"type": given} if isinstance(given, str) else _value(given, False)


def _array(given: Any) -> NDArray[Any]:
    """Numbers, times or text. What is missing or masked becomes NaN, or empty text."""
    kind = getattr(getattr(given, "dtype", None), "kind", None)
    if isinstance(given, np.ma.MaskedArray):
        given = np.ma.filled(given.astype(object), np.nan)
    elif kind == "M":
        # NumPy has no time zones, so this gives UTC for those of pandas.
        return np.asarray(given, "datetime64[ns]")
    elif hasattr(given, "isna") and kind != "m" and np.any(given.isna()):
        given = given.to_numpy(object, na_value=np.nan)
    try:
        array: NDArray[Any] = np.asarray(given)
        if array.dtype.kind == "O":
            cells = array.ravel().tolist()
            if any(isinstance(cell, str) for cell in cells):
                return np.array(["" if cell is None or cell != cell else str(cell) for cell in cells])
            array = array.astype("datetime64[ns]" if cells and isinstance(cells[0], datetime.date) else np.float64)
    except (TypeError, ValueError) as error:
        raise SelfsimError("INVALID_INPUT", f"this {type(given).__name__} is no array of numbers: {error}") from None
    if array.ndim == 0 or array.dtype.kind == "c":
        found = "complex numbers" if array.ndim else repr(given)
        raise SelfsimError("INVALID_INPUT", f"expected an array of real numbers, not {found}")
    return array.astype(str) if array.dtype.kind == "S" else array


def _is_numbers(array: NDArray[Any]) -> bool:
    return array.ndim == 1 and array.dtype.kind in "fiub"


def _column(array: NDArray[Any]) -> object:
    return _doubles("array", array) if _is_numbers(array) else array.astype(str).tolist()


def _npy_file(array: NDArray[Any]) -> Attachment:
    file = io.BytesIO()
    np.save(file, np.ascontiguousarray(array))
    return Attachment("file", file.getbuffer())


def _vectors(given: Mapping[Any, Any]) -> dict[str, NDArray[Any]]:
    columns = {str(name): _array(cells) for name, cells in given.items()}
    if len({array.shape for array in columns.values()}) != 1 or any(array.ndim > 1 for array in columns.values()):
        shapes = ", ".join(f"{name} {array.shape}" for name, array in columns.items()) or "none"
        raise SelfsimError("INVALID_INPUT", f"the columns must be vectors of one length, and are: {shapes}")
    return columns


def _as_dates_if_iso(array: NDArray[Any]) -> NDArray[Any]:
    """pandas leaves the dates of a csv file as text, unless it is told otherwise."""
    if array.dtype.kind == "U" and len(array) and re.match(r"\d{4}-\d\d-\d\d", array[0]):
        # NumPy warns as it turns a time zone into UTC.
        with warnings.catch_warnings(), contextlib.suppress(ValueError):
            warnings.simplefilter("ignore")
            return array.astype("datetime64[ns]")
    return array


def _table(given: Mapping[Any, Any]) -> Attachment:
    """A file of these columns, which the library reads by their headings as it reads any table."""
    columns = {name: _as_dates_if_iso(array) for name, array in _vectors(given).items()}
    table = np.empty(len(next(iter(columns.values()))), [(name, array.dtype) for name, array in columns.items()])
    for name, array in columns.items():
        table[name] = array
    return _npy_file(table)


def _columns(given: Mapping[Any, Any]) -> object:
    """Columns such as `generate` returns are the library's arrays, and any others a table."""
    columns = _vectors(given)
    numeric = {name for name, array in columns.items() if _is_numbers(array)}
    if numeric == {"state", "duration"}:
        return {name: _column(columns[name]) for name in numeric}
    # Whole numbers may be times in any unit, which the reader of tables finds out.
    has_seconds = "time" in numeric and columns["time"].dtype.kind == "f"
    if not (has_seconds and ("size" in numeric or set(columns) <= {"time", "source"})):
        return _table(columns)
    own = numeric & {"time", "size", "source", "destination"}
    marks = {name: _column(array) for name, array in columns.items() if name not in own}
    return {**{name: _column(columns[name]) for name in own}, "marks": marks}


def traffic(given: Any) -> object:
    """A path, a model, an array, columns, or a list of several of these."""
    if isinstance(given, str | os.PathLike):
        return _path(given)
    if isinstance(given, bytes):
        return Attachment("file", memoryview(given))
    if isinstance(given, Mapping):
        if isinstance(given.get("type"), str):
            return model(given)
        return _columns(given)
    if isinstance(given, list | tuple) and given and isinstance(given[0], os.PathLike | Sized):
        return [traffic(each) for each in given]
    # A pandas Series or DataFrame, whose index is one more column if it holds times.
    index = getattr(given, "index", None)
    times = {"time": index} if getattr(getattr(index, "dtype", None), "kind", None) in ("M", "m") else {}
    if hasattr(given, "columns"):
        return _table({**times, **{name: given[name] for name in given.columns}})
    if times:
        return _table({**times, "value" if given.name is None else given.name: given})
    array = _array(given)
    # The library has `missing` only for files.
    return _column(array) if _is_numbers(array) and not np.isnan(array).any() else _npy_file(array)


def compared(given: Any) -> object:
    """As `traffic`, or a dict of the "traffic" with a name and reading options of its own."""
    if isinstance(given, list | tuple) and any(isinstance(each, Mapping) for each in given):
        return [compared(each) for each in given]
    if isinstance(given, Mapping) and "traffic" in given:
        return {**options({**given, "traffic": None}), "traffic": traffic(given["traffic"])}
    return traffic(given)
