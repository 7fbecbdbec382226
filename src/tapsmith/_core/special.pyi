import numpy as np

i0: np.ufunc
i0e: np.ufunc
