"""Design a lowpass, see what rounding it to 14 bits does, and save the README's figure.

Run it as ``python examples/plot_design.py docs/images/design.png``.
"""

import sys

from matplotlib.figure import Figure

import tapsmith as ts

spec = ts.Spec.lowpass(passband=6000, stopband=8000, attenuation_db=80, ripple_db=0.01, fs=48000)
design = ts.design(spec)
rounded = ts.quantize(design, 14, spec=spec)
print(design, rounded.measurement, sep="\n\n")

figure = ts.plot.design(design, quantized=rounded, fig=Figure((10, 6), layout="constrained"))
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "design.png", dpi=90)
