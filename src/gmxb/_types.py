"""Type aliases shared by the whole package."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
OptionKind: TypeAlias = Literal["call", "put"]
