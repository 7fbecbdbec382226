"""Use the extension. It loads tapsmith by itself."""

import envelope
import numpy as np

tone = 3 * np.sin(0.7 * np.arange(2000))
level = envelope.rms(tone, 201)
np.testing.assert_allclose(level[200:-200], 3 / np.sqrt(2), rtol=1e-3)
print(f"A tone of amplitude 3 has a level of {level[1000]:.3f}")
