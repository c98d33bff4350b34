"""Stretches of a sequence that recur in it."""

import numpy as np

from planeops.arrays import Indices

COPY = 10  # residues that must recur, beyond those that differ, to make a copy


def copies_in(letters: str) -> Indices:
    """(pair, 3): the starts of two copies, as indices, and their length. They do not overlap.

    >>> copies_in("GS" + "MQIFVKTLTGKTI" + "AAA" + "MQIFVKSLTGKTI").tolist()
    [[2, 18, 13]]
    """
    codes, found = np.array(list(letters)), []
    for apart in range(COPY, len(codes) - COPY + 1):
        score = np.r_[0, np.where(codes[:-apart] == codes[apart:], 1, -1).cumsum()]
        end = int((score - np.minimum.accumulate(score)).argmax())
        start = end - int(score[end::-1].argmin())
        if score[end] - score[start] >= COPY:
            found.append((start, start + apart, min(end - start, apart)))
    return np.array(found, int).reshape(-1, 3)


def ends_of_copies(letters: str) -> Indices:
    """(residue,): itself, or the terminal residue that it repeats.

    A copy may be a chain of its own, as when a dimer's are written one after the other. So the
    marks of a terminus must not tell the copies apart.
    """
    like, last = np.arange(len(letters)), len(letters) - COPY
    for k in range(last + 1):
        if k >= COPY and letters.startswith(letters[:COPY], k):
            like[k : k + 2] = 0, 1
        if k <= last - COPY and letters.startswith(letters[last:], k):
            like[k + COPY - 2 : k + COPY] = len(letters) - 2, len(letters) - 1
    return like
