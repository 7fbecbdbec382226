from typing import Any

from numpy.typing import ArrayLike, NDArray

def as_taps(name: str, value: ArrayLike) -> NDArray[Any]: ...
