"""The order in which a grid's unknowns are eliminated: nested dissection (George 1973)."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Front:
    """Eliminates the unknowns from `start` to `stop`, which changes those in `rest`.

    It is summed from `elements`, or else from what the two fronts before it leave. `places` says
    where the unknowns of those two go; or of the elements, with -1 for none, and in what order.
    """

    start: int
    stop: int
    rest: np.ndarray
    elements: np.ndarray
    places: list[np.ndarray]


class Dissection:
    """The order of elimination for a box of elements, which is halved again and again.

    Parameters
    ----------
    labels : ndarray of int, shape (*box, unknowns of an element)
        Names each element's unknowns, with -1 for those that are fixed.
    leaf : int
        A box of this many elements or fewer is not halved.

    Attributes
    ----------
    size : int
        The number of free unknowns.
    unknowns : ndarray of int, shape (elements, unknowns of an element)
        Their numbers in the order of elimination. The fixed ones have `size`.
    fronts : list of Front
        Each comes after the two that it is summed from.
    """

    def __init__(self, labels: np.ndarray, leaf: int) -> None:
        self._labels, self._leaf = labels.reshape(-1, labels.shape[-1]), leaf
        self._users = np.bincount(labels[labels >= 0])
        self._found: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._split(np.arange(len(self._labels)).reshape(labels.shape[:-1]))
        order = np.concatenate([eliminated for eliminated, _, _ in self._found])
        self.size = len(order)
        number = np.full(len(self._users) + 1, self.size)
        number[order] = np.arange(self.size)
        self.unknowns = number[self._labels]
        self.fronts: list[Front] = []
        start, waiting = 0, list[np.ndarray]()
        for eliminated, others, elements in self._found:
            stop, rest = start + len(eliminated), np.sort(number[others])
            listed = np.concatenate([np.arange(start, stop), rest])
            if len(elements):
                used = self.unknowns[elements]
                found = np.where(used < self.size, listed.searchsorted(used), -1)
                places = [found, np.argsort(found).astype(np.uint64)]
            else:
                places = [np.searchsorted(listed, waiting.pop()) for _ in range(2)]
            self.fronts.append(Front(start, stop, rest, elements, places))
            waiting.append(rest)
            start = stop
        eliminated, others = np.array([[f.stop - f.start, len(f.rest)] for f in self.fronts]).T
        # For each front: where its unknowns, its `rest` and its factors begin.
        self.offsets = np.pad(
            np.cumsum([eliminated, others, eliminated * (eliminated + others)], 1), ((0, 0), (1, 0))
        )
        self.rests = np.concatenate([front.rest for front in self.fronts])

    def _split(self, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the unknowns that a box shares with others, and how many of its own use each."""
        elements = box.ravel()
        if box.size <= self._leaf:
            labels = self._labels[elements]
            labels, uses = np.unique(labels[labels >= 0], return_counts=True)
        else:
            halves = [
                self._split(half) for half in np.array_split(box, 2, int(np.argmax(box.shape)))
            ]
            both, counts = np.hstack(halves)
            labels, position = np.unique(both, return_inverse=True)
            uses, elements = np.bincount(position, counts).astype(int), elements[:0]
        inside = uses == self._users[labels]
        self._found.append((labels[inside], labels[~inside], elements))
        return labels[~inside], uses[~inside]
