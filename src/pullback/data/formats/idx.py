"""Read IDX, the format of the handwritten digits."""

import numpy as np

from ...errors import UsageError
from ...numerics.arrays import Array


def read_idx(content: bytes, name: str) -> Array:
    """Read an array of unsigned bytes, with each item flattened to a row."""
    if len(content) >= 8 and content[:3] == b"\x00\x00\x08" and content[3]:
        start = 4 + 4 * content[3]
        shape = [int.from_bytes(content[at : at + 4]) for at in range(4, start, 4)]
        if 0 < len(content) - start == np.prod(shape, dtype=object):
            return np.frombuffer(content, np.uint8, offset=start).reshape(shape[0], -1)
    raise UsageError(f"{name} is not a whole IDX file of unsigned bytes.")
