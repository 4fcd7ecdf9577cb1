"""All the curves of a well's file, kept as text until one is asked for."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..text._cells import is_gap, is_number
from ..text._table import Null, Table


class FileCurves(Mapping[str, NDArray[Any]]):
    """The columns of a table on ``count`` depths. ``places`` gives each row's, or -1 for none."""

    def __init__(self, table: Table, null: Null, places: NDArray[np.intc], count: int) -> None:
        self._table, self._null, self._places, self._count = table, null, places, count
        self.columns: dict[str, int] = {}
        for index in range(len(table.names)):
            name = table.label(index)
            self.columns[f"{name}:{index}" if table.names.count(name) > 1 else name] = index

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        index = self.columns[name]
        values: NDArray[Any]
        try:
            values = self._table.numbers(index, self._null)
            known, curve = ~np.isnan(values), np.full(self._count, np.nan)
        except ValueError:
            cells = ["" if is_gap(cell) else cell for cell in self._table.cells(index)]
            if 2 * sum(map(is_number, cells)) > sum(map(bool, cells)):
                raise  # It is a damaged curve of numbers, not one of words.
            values = np.array(cells)
            known, curve = values != "", np.full(self._count, "", values.dtype)
        known &= self._places >= 0
        curve[self._places[known]] = values[known]
        return curve
