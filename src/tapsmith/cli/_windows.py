"""``tapsmith windows``."""

import argparse
from pathlib import Path

import tapsmith as ts
from tapsmith._catalogue import WindowLike
from tapsmith._design import describe_window
from tapsmith._tables import Table
from tapsmith.cli import _options
from tapsmith.cli._output import SUCCESS, plotter

SUMMARY = "compare the windows, for a specification if one is given"
EXAMPLES = """examples:
  tapsmith windows
  tapsmith windows --window hann --window kaiser:6 --plot windows.png
  tapsmith windows lowpass --passband 0.3 --stopband 0.5 --attenuation 40"""

_POINTS = 257
_USUAL: list[WindowLike] = [
    *("rectangular", "bartlett", "hann", "hamming", "blackman", "blackmanharris", "nuttall"),
    *("flattop", ("kaiser", 4), ("kaiser", 8), ("kaiser", 12)),
]
_HEADER = (*("window", "main lobe", "sidelobe", "ENBW", "scalloping", "attenuation", "transition"),)
_TITLE = (
    f"Windows of order M = {_POINTS - 1}. Widths are in units of Nyquist / M, and ENBW in bins.\n"
    "The last two columns are those of a lowpass made with the window."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_specification(parser)
    parser.add_argument(
        "--window",
        type=_options.window,
        action="append",
        metavar="W",
        help="compare only these, such as hann or kaiser:8.6; repeat it for each",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="a .png, .svg or .pdf file")


def _row(window: WindowLike) -> list[str]:
    metrics = ts.window_metrics(ts.window(window, _POINTS))
    return [
        describe_window(window),
        f"{metrics.mainlobe_width * (_POINTS - 1):.2f}",
        f"{metrics.sidelobe_db:.1f} dB",
        f"{metrics.enbw:.2f}",
        f"{metrics.scalloping_db:.2f} dB",
        f"{metrics.attenuation_db:.1f} dB",
        f"{metrics.transition_width * (_POINTS - 1):.2f}",
    ]


def run(arguments: argparse.Namespace) -> int:
    spec = _options.specification(arguments, arguments.fs)
    plot = plotter(arguments.plot)
    chosen = {"windows": arguments.window} if arguments.window else {}
    if spec is None:
        print(
            Table(_HEADER, [_row(window) for window in arguments.window or _USUAL], _TITLE).text()
        )
    else:
        print(ts.compare_windows(spec, **chosen))
    plot(ts.plot.windows, **chosen)
    return SUCCESS
