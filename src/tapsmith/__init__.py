"""Design FIR filters by the window method, and run them on SIMD code."""

import contextlib as _contextlib
import importlib as _importlib
import typing as _typing

from tapsmith import taps
from tapsmith._core.runtime import version as _version
from tapsmith._core.special import i0, i0e
from tapsmith._filtering import convolve
from tapsmith._resampling import resample
from tapsmith._response import amplitude, dtft, group_delay
from tapsmith._runtime import CpuInfo, cpu_info, get_workers, set_workers
from tapsmith._streams import FIR, Resampler
from tapsmith._windows import window

if _typing.TYPE_CHECKING:
    from tapsmith import plot as plot
    from tapsmith import reference as reference
    from tapsmith import signal as signal
    from tapsmith._comparison import WindowComparison, compare_windows
    from tapsmith._design import Design, InfeasibleSpec, design
    from tapsmith._estimates import estimate_order
    from tapsmith._files import load_taps, save_taps
    from tapsmith._fixed_point import Quantized, quantize
    from tapsmith._measure import Measurement, measure
    from tapsmith._paths import get_cmake_dir, get_include, get_library_dir
    from tapsmith._spec import Band, Spec
    from tapsmith._sweep import Sweep, sweep
    from tapsmith._window_metrics import WindowMetrics, window_metrics

__version__: str = _version()

# threadpoolctl does not look for plug-ins, so it has to be told now if it is there.
with _contextlib.suppress(ImportError):
    _importlib.import_module("tapsmith._integrations.threadpoolctl")

__all__ = [
    "FIR",
    "Band",
    "CpuInfo",
    "Design",
    "InfeasibleSpec",
    "Measurement",
    "Quantized",
    "Resampler",
    "Spec",
    "Sweep",
    "WindowComparison",
    "WindowMetrics",
    "amplitude",
    "compare_windows",
    "convolve",
    "cpu_info",
    "design",
    "dtft",
    "estimate_order",
    "get_cmake_dir",
    "get_include",
    "get_library_dir",
    "get_workers",
    "group_delay",
    "i0",
    "i0e",
    "load_taps",
    "measure",
    "quantize",
    "resample",
    "save_taps",
    "set_workers",
    "sweep",
    "taps",
    "window",
    "window_metrics",
]

# Loaded on first use, so that a program that only filters starts quickly.
_SUBMODULES = ("plot", "reference", "signal")
_HOMES = {
    "_comparison": ("WindowComparison", "compare_windows"),
    "_design": ("Design", "InfeasibleSpec", "design"),
    "_estimates": ("estimate_order",),
    "_files": ("load_taps", "save_taps"),
    "_fixed_point": ("Quantized", "quantize"),
    "_measure": ("Measurement", "measure"),
    "_paths": ("get_cmake_dir", "get_include", "get_library_dir"),
    "_spec": ("Band", "Spec"),
    "_sweep": ("Sweep", "sweep"),
    "_window_metrics": ("WindowMetrics", "window_metrics"),
}

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _importlib.import_module(f"{__name__}.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_SUBMODULES})
