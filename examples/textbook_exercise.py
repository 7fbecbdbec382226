"""The classic exercise: a lowpass with edges at 0.3π and 0.5π, and 40 dB of attenuation."""

import tapsmith as ts

spec = ts.Spec.lowpass(passband=0.3, stopband=0.5, attenuation_db=40)

print("1. Choose a window. Hann is the first whose attenuation reaches 40 dB.\n")
print(ts.compare_windows())

order = ts.estimate_order(spec, "hann")
print(f"\n2. Its transition width sets the order, {order}. The cutoff goes midway, at 0.4π.")
h = ts.taps.lowpass(order + 1, 0.4, window="hann", scale=False)

print("\n3. The textbook stops there. Measure the result.\n")
print(ts.measure(h, spec))

print("\n4. A search finds shorter filters that still meet the specification.\n")
print(ts.compare_windows(spec))

print("\n5. The shortest uses Kaiser's window.\n")
print(ts.design(spec))
