"""Arrays of numbers as compressed text, which templates/numbers.js reads back."""

import base64
import zlib
from typing import Any

import numpy as np


class Packer:
    """Collects the page's arrays in one stream of bytes."""

    def __init__(self) -> None:
        self._deflate = zlib.compressobj(
            strategy=zlib.Z_RLE
        )  # on these bytes, both quicker and smaller than the default
        self._deflated = bytearray()
        self._at = 0

    @property
    def size(self) -> int:
        """The length of the text so far."""
        return len(self._deflated) * 4 // 3

    def add(self, values: np.ndarray, decimals: int = 0) -> dict[str, Any]:
        """Store ``values[scenario, row, column]`` to so many decimals, and return the entry by which to find them.

        Later scenarios are stored as differences from the first. Each number becomes a code: 0 for NaN, and 1, 2, 3, 4
        for 0, -1, 1, -2 units. All the lowest bytes come first, then all the next, since like bytes compress well.
        """
        is_known = np.isfinite(values)
        units = np.rint(np.where(is_known, values, 0) * 10.0**decimals).astype(np.int64)
        units[1:] -= units[:1]
        codes = np.where(is_known, 2 * np.abs(units) + (units >= 0), 0).astype("<u8").ravel()
        width = (int(codes.max(initial=0)).bit_length() + 7) // 8
        entry = {"at": self._at, "width": width, "shape": values.shape, "decimals": decimals}
        planes = codes.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes()
        self._deflated += self._deflate.compress(planes) + self._deflate.flush(zlib.Z_SYNC_FLUSH)
        self._at += len(planes)
        return entry

    def text(self) -> str:
        """End the stream, and return it in base 64."""
        return base64.b64encode(self._deflated + self._deflate.flush()).decode()
