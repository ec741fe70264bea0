"""Array aliases shared by every layer."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.uint16]

# A float or an array that broadcasts. NumPy's stubs cannot follow that union through arithmetic.
Real: TypeAlias = Any
# scipy ships no types: an rv_continuous instance, and one with its parameters bound.
Distribution: TypeAlias = Any
Frozen: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
