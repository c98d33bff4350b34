"""All the peaks that could be one residue's carbons, or its protons, and what to expect of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from planeops.arrays import Floats, Indices
from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.response import features
from planeops.protein.side_chains import Group, Mixture, groups

# Chosen on the benchmark.
SHIFT_SCATTER = {"C": 0.08, "H": 0.01}  # ppm between a peak and its atom, beyond the fit's error
BLEND = 0.35  # line widths: how far the atoms under a peak of significance 15 lie from its middle
ALIASED = 0.2  # odds that a shift beyond the third axis's window shows within it
ODD_SIGN = 0.01  # least chance of either sign
LEAST_ODDS = 0.01  # of a peak's being any of the residue's atoms, for it to be considered
MOST_PEAKS = 12  # from one spectrum


@dataclass(frozen=True, eq=False)
class View:
    """One spectrum's part of a strip."""

    amide: int
    relay: Relay
    pairs: Indices  # of the relay: a peak each
    ppm: Floats  # (peak,), unaliased
    aliased: NDArray[np.bool_]  # (peak,)
    features: Floats  # (atom, term)
    shown: NDArray[np.bool_]  # (atom,): whether the experiment reaches it

    @classmethod
    def of(cls, relay: Relay, amide: int, aa: str, prior: Mixture) -> "View":
        own, pairs = groups(aa, relay.element), relay.strip(amide)
        shown = np.array([relay.shows(group) for group in own for _ in group.atoms])
        window = np.ptp(relay.picked.window(2))
        folds = np.array([0, -window, window] if np.isfinite(window) else [0])
        trials = relay.peaks.ppm[relay.peak[pairs], 2] + folds[:, None]
        density = shown @ prior.densities(trials.ravel(), relay.peaks.width[2] / 4)
        odds = density.reshape(trials.shape) * np.where(folds, ALIASED, 1)[:, None]
        fold, odds = odds.argmax(axis=0), odds.max(axis=0) * relay.gain[pairs]
        kept = np.argsort(-odds)[: min((odds > LEAST_ODDS).sum(), MOST_PEAKS)]
        terms = features(aa, relay.element, relay.amides.strength[amide])
        fold = fold[kept]
        return cls(amide, relay, pairs[kept], trials[fold, kept], fold > 0, terms, shown)

    def columns(self) -> dict[str, Floats]:
        """Those of a `Strip`, for its peaks."""
        relay, response = self.relay, self.relay.response
        found, height = relay.peaks[relay.peak[self.pairs]], relay.height[self.pairs]
        negative = np.clip(expit(self.features @ response.negative), ODD_SIGN, 1 - ODD_SIGN)
        sign_fit = np.where(height[:, None] < 0, negative, 1 - negative)
        sign_fit = np.where(np.isnan(height)[:, None], 1, sign_fit)
        return {
            "ppm": self.ppm,
            "sd": np.hypot(found.sd[:, 2], SHIFT_SCATTER[relay.element]),
            "blend": BLEND * found.width[2] * (15 / np.clip(found.significance, 5, 60)) ** 0.25,
            "gain": relay.gain[self.pairs],
            "size": np.log(np.abs(height)),
            "size_sd": np.hypot(
                response.spread, np.minimum(np.abs(found.height_sd / found.height), 1)
            ),
            "level": np.tile(self.features @ response.level, (len(height), 1)),
            "sign_fit": np.where(self.aliased[:, None], ALIASED / 2, sign_fit) * self.shown,
        }


@dataclass(frozen=True, eq=False)
class Strip:
    """The peaks of all its views, one after the other."""

    groups: tuple[Group, ...]
    prior: Mixture  # of these groups' atoms
    views: tuple[View, ...]
    view: Indices  # (peak,): which has it
    ppm: Floats
    sd: Floats
    blend: Floats  # how far from its middle the atoms that it holds may lie
    gain: Floats
    size: Floats  # log height; NaN if a list gives none
    size_sd: Floats
    level: Floats  # (peak, atom): the log height that the atom would give it
    sign_fit: Floats  # (peak, atom); zero if the experiment does not reach the atom
    seen: Floats  # (view, atom): log odds of a peak, unless the atom is absent
    absent: Floats  # (atom,): the chance that it shows nowhere
    strip_sd: Floats  # (view,)

    @classmethod
    def of(cls, aa: str, prior: Mixture, sources: Sequence[tuple[Relay, int]]) -> "Strip":
        """`sources` are spectra of one element, each with the amide on which it shows this."""
        views = tuple(View.of(relay, amide, aa, prior) for relay, amide in sources)
        parts: list[Mapping[str, Floats]] = [view.columns() for view in views]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        view = np.repeat(np.arange(len(views)), [len(each.pairs) for each in views])
        responses = [(each, each.relay.response) for each in views]
        columns |= {
            "seen": np.array(
                [np.where(v.shown, v.features @ r.seen, -np.inf) for v, r in responses]
            ),
            "absent": expit(np.mean([v.features @ r.absent for v, r in responses], axis=0)),
            "strip_sd": np.array([response.strip_sd for _, response in responses]),
        }
        return cls(groups(aa, sources[0][0].element), prior, views, view, **columns)

    @property
    def element(self) -> str:
        return self.views[0].relay.element

    @property
    def members(self) -> NDArray[np.bool_]:
        """(atom, group)"""
        return np.array([[atom in g.atoms for g in self.groups] for atom in self.prior.atoms])
