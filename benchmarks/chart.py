"""The plot of time per sample against taps, for us and each peer."""

from collections import defaultdict

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from timing import OURS


def _curves(cases):
    """Nanoseconds per sample, by dtype, contender and taps. Variants of a peer count as one."""
    curves = defaultdict(lambda: defaultdict(dict))
    for case in cases:
        point = case.facts.get("point")
        for name, seconds in case.seconds.items() if point else ():
            label = f"{OURS}, {point['call']}" if name == OURS else name.split(",")[0]
            curve, cost = curves[point["dtype"]][label], 1e9 * seconds / point["samples"]
            curve[point["numtaps"]] = min(cost, curve.get(point["numtaps"], cost))
    return curves


def save(cases, path, title):
    curves = _curves(cases)
    if not curves:
        path.unlink(missing_ok=True)  # it would not belong to the table beside it
        return
    figure = Figure(figsize=(4 * len(curves) + 1, 4.6), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
    labels = sorted({label for lines in curves.values() for label in lines}, reverse=True)
    legend = {}
    for axes, (dtype, lines) in zip(panels, curves.items(), strict=True):
        for label, curve in lines.items():
            style = "o-" if label.startswith(OURS) else ".--"
            points = zip(*sorted(curve.items()), strict=True)
            (legend[label],) = axes.loglog(*points, style, color=f"C{labels.index(label)}")
        lengths = sorted({numtaps for curve in lines.values() for numtaps in curve})
        axes.set_xticks(lengths, map(str, lengths))
        axes.set_xticks([], minor=True)
        axes.set(title=dtype, xlabel="Taps")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Nanoseconds per sample (lower is better)")
    panels[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].yaxis.set_major_formatter(FormatStrFormatter("%g"))
    panels[0].yaxis.set_minor_formatter(NullFormatter())
    handles = [legend[label] for label in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=2 * len(curves) + 1)
    figure.suptitle(title)
    figure.savefig(path, dpi=110)
