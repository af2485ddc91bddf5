"""Self-similar network traffic: generate it, measure it, fit a twin to it, and size a link for it.

Each function calls the selfsim library in Node. Options are the library's, in snake case; `from` is `from_`.

>>> counts = selfsim.generate({"type": "fgn", "hurst": 0.8}, samples=65536, seed=1)
>>> selfsim.analyze(counts)["hurst"]["whittle"]["h"]
"""

import os
import warnings
from collections.abc import Generator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments
from ._errors import SelfsimError, SelfsimWarning
from ._node import PACKAGE, Call

__all__ = [
    "Model",
    "SelfsimError",
    "SelfsimWarning",
    "Traffic",
    "analyze",
    "compare",
    "dimension",
    "fit",
    "generate",
    "queue",
    "slices",
    "tail",
]
__version__: str = PACKAGE["version"]

Model: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A model's name, the path of its JSON file, or a dict of its "type" and options, such as `fit` returns."""

Traffic: TypeAlias = str | os.PathLike[str] | ArrayLike | Mapping[str, Any]
"""The path of a trace, an array of values, or columns as a dict or a DataFrame."""


def _warn(notes: list[str], stacklevel: int = 3) -> None:
    for note in notes:
        warnings.warn(_arguments.in_python_spelling(note), SelfsimWarning, stacklevel)


def _result(name: str, *inputs: object, options: Mapping[str, object]) -> Any:
    with Call(name, *inputs, _arguments.options(options)) as call:
        reply = call.reply()
    _warn(reply["notes"], stacklevel=4)
    return reply["result"]


def _arrays(piece: Any) -> Any:
    """The values of a series as they are. For any other slice its columns and marks, side by side."""
    if not isinstance(piece, dict):
        return piece
    columns = {name: cells for name, cells in piece.items() if isinstance(cells, np.ndarray)}
    for name, cells in piece.get("marks", {}).items():
        columns[f"marks.{name}" if name in columns else name] = np.asarray(cells, getattr(cells, "dtype", str))
    return columns


def generate(model: Model, **options: object) -> Any:
    """A whole trace: an array for a series, a matrix with `paths`, and a dict of arrays for runs, packets or flows.

    A model's own options go in its dict: `generate({"type": "onoff", "max_burst": 100}, slots=10**6, seed=1)`.
    """
    with Call("generate", _arguments.model(model), _arguments.options(options)) as call:
        reply = call.reply()
        if "shape" in reply:
            whole = np.empty(reply["shape"])
            rest = whole.reshape(-1)
            while "slice" in (reply := call.reply(into=rest)):
                rest = rest[len(reply["slice"]) :]
        else:
            whole = _arrays(reply["slice"])
            reply = call.reply()
    _warn(reply["notes"])
    return whole


def slices(model: Model, **options: object) -> Generator[Any, None, None]:
    """As `generate`, but a slice or a path at a time. With no length it is endless; leaving the loop stops it."""
    with Call("slices", _arguments.model(model), _arguments.options(options)) as call:
        while "slice" in (reply := call.reply()):
            yield _arrays(reply["slice"])
    _warn(reply["notes"])


def analyze(traffic: Traffic, **options: object) -> Any:
    """Estimates the Hurst parameter in eight ways. Returns a dict, or for a matrix of paths a list of one a row."""
    # A file with one row would be read as a plain series.
    is_one_path = isinstance(traffic, np.ndarray) and traffic.shape[:-1] == (1,)
    return _result(
        "analyze", _arguments.traffic(list(np.asanyarray(traffic)) if is_one_path else traffic), options=options
    )


def tail(traffic: Traffic, **options: object) -> dict[str, Any]:
    """Estimates the index of a heavy tail from the largest values."""
    return dict(_result("tail", _arguments.traffic(traffic), options=options))


def fit(traffic: Traffic, **options: object) -> dict[str, Any]:
    """Fits a twin: a model from which `generate` makes more such traffic. `json.dump` of it is a model file."""
    return dict(_result("fit", _arguments.traffic(traffic), options=options))


def queue(traffic: Traffic | Model | Sequence[Traffic | Model], **options: object) -> dict[str, Any]:
    """Feeds a trace or a model, or each of a list, to a queue: `queue(trace, link="1Gbps", buffer="1MiB")`."""
    return dict(_result("queue", _arguments.traffic(traffic), options=options))


def dimension(traffic: Traffic | Model, **options: object) -> dict[str, Any]:
    """Finds the least link or buffer that meets a target: `dimension(twin, buffer="1MiB", loss=1e-3)`."""
    return dict(_result("dimension", _arguments.traffic(traffic), options=options))


def compare(
    real: Traffic | Model, others: Traffic | Model | Sequence[Traffic | Model], **options: object
) -> dict[str, Any]:
    """Measures how like the real trace the other traces or models are."""
    return dict(_result("compare", _arguments.compared(real), _arguments.compared(others), options=options))
