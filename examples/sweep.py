"""Measure 20,100 Kaiser designs, and see how the best β moves with the length."""

import numpy as np

import tapsmith as ts

spec = ts.Spec.lowpass(passband=4000, stopband=6000, attenuation_db=70, ripple_db=0.1, fs=48000)
lengths, betas = range(21, 221, 2), np.linspace(2, 12, 201)
result = ts.sweep(spec, numtaps=lengths, window=("kaiser", betas))

print(f"{result.meets.sum()} of {result.meets.size} designs meet the specification.\n")
print("taps  best β  attenuation")
for numtaps, attenuation in list(zip(lengths, result.attenuation_db, strict=True))[::10]:
    print(f"{numtaps:4}  {betas[attenuation.argmax()]:6.2f}  {attenuation.max():8.1f} dB")

print(f"\nThe shortest in the sweep has {result.best().numtaps} taps.")
print(f"design, which also moves the cutoff, needs {ts.design(spec).numtaps}.")
