"""The array type of all results: NumPy in memory, nested lists in JSON."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

Array = Annotated[
    NDArray[np.float64],
    PlainValidator(lambda value: np.asarray(value, dtype=float)),
    PlainSerializer(lambda array: array.tolist(), return_type=Any),
]
Mask = NDArray[np.bool_]
Places = NDArray[np.integer]
