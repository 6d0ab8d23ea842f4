"""Arrays that hold many groups of unequal size, end to end."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices, Mask


def expanded(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """For ranges laid end to end: to which range each place belongs, and its value."""
    which = np.arange(len(starts)).repeat(lengths)
    return which, np.arange(len(which)) + (starts - lengths.cumsum() + lengths)[which]


def least_of_each(groups: Indices, keys: Floats) -> Indices:
    order = np.lexsort((keys, groups))
    return np.compress(np.diff(groups[order], prepend=-1) != 0, order)


def first_of_each(groups: Indices, most: int) -> Mask:
    """The first few of each group, which are sorted."""
    ranks: Indices = np.arange(len(groups)) - np.searchsorted(groups, groups)
    return ranks < most
