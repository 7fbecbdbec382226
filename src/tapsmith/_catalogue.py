"""The windows by name, and how a `window` argument is read."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tapsmith._checks import as_finite_reals, brief

WindowLike: TypeAlias = str | tuple[Any, ...]


class Entry(NamedTuple):
    name: str
    kind: int  # tsm_window_kind
    parameters: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()


CATALOGUE = (
    Entry("rectangular", 0, aliases=("boxcar", "box", "rect", "rectangle", "ones")),
    Entry("bartlett", 1, aliases=("bart", "brt")),
    Entry("hann", 2, aliases=("hanning", "han")),
    Entry("hamming", 3, aliases=("hamm", "ham")),
    Entry("hamming_exact", 4),
    Entry("blackman", 5, aliases=("black", "blk")),
    Entry("blackmanharris", 6, aliases=("blackharr", "bkh")),
    Entry("nuttall", 7, aliases=("nutl", "nut")),
    Entry("flattop", 8, aliases=("flat", "flt")),
    Entry("cosine_sum", 9, ("weights",), aliases=("general_cosine",)),
    Entry("kaiser", 10, ("beta",), aliases=("ksr",)),
)
SAMPLES_KIND = 11


class Resolved(NamedTuple):
    """A window as C takes it. Parameters run along the last axis; other axes are a batch."""

    kind: int
    parameters: NDArray[np.float64]


def _key(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "").replace(" ", "")


_BY_KEY = {_key(name): entry for entry in CATALOGUE for name in (entry.name, *entry.aliases)}
_NO_PARAMETERS = np.empty(0)


def find(name: str) -> Entry:
    """Letter case, hyphens, underscores and spaces do not matter."""
    entry = _BY_KEY.get(name) or _BY_KEY.get(_key(name))
    if entry is None:
        known = ", ".join(entry.name for entry in CATALOGUE)
        raise ValueError(f"unknown window {name!r}; the known ones are {known}")
    return entry


def is_named(window: object) -> bool:
    """Whether this is a name or a tuple that starts with one, and not a window's samples."""
    if isinstance(window, tuple | list):
        return len(window) > 0 and isinstance(window[0], str)
    return isinstance(window, str)


def resolve(window: Any) -> Resolved:
    if not is_named(window):
        raise TypeError(
            f"window must be a name such as 'hann' or a tuple such as ('kaiser', 8.6), "
            f"got {brief(window)}"
        )
    name, *values = (window,) if isinstance(window, str) else window
    entry = find(name)
    if len(values) != len(entry.parameters):
        form = ", ".join((repr(entry.name), *entry.parameters))
        form = f"({form})" if entry.parameters else form
        raise ValueError(f"this window is written {form}, got {brief(window)}")
    if not values:
        return Resolved(entry.kind, _NO_PARAMETERS)
    if entry.name != "cosine_sum" and isinstance(values[0], float) and math.isfinite(values[0]):
        return Resolved(entry.kind, np.array(values))
    parameters = as_finite_reals(f"the {entry.name} window's {entry.parameters[0]}", values[0])
    if entry.name != "cosine_sum":
        return Resolved(entry.kind, parameters[..., np.newaxis])
    if parameters.ndim == 0 or parameters.shape[-1] == 0:
        raise ValueError(f"a cosine sum needs a list of weights, got {brief(values[0])}")
    return Resolved(entry.kind, parameters)


def resolve_for_design(window: WindowLike | ArrayLike, numtaps: int) -> Resolved:
    """A design also takes the samples of a window."""
    if is_named(window):
        return resolve(window)
    samples = as_finite_reals("window", window)
    if samples.ndim == 0:
        return resolve(window)
    if samples.shape[-1] != numtaps:
        raise ValueError(
            f"window must have numtaps={numtaps} samples along its last axis, "
            f"got shape {samples.shape}"
        )
    return Resolved(SAMPLES_KIND, samples)
