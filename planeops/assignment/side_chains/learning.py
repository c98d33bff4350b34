"""What one round of naming teaches the next: about each spectrum, and about its referencing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.side_chains.naming import Namings
from planeops.assignment.side_chains.relay import Relay

UNCLAIMED = 1e-3  # the claim on a peak that was not even considered
FEWEST_SHIFTS = 20  # from which an error of referencing is measured


def updated(relay: Relay, named: Sequence[Namings]) -> Relay:
    """With its amides' claims on its peaks, and the response that those peaks show."""
    views = ((each, k, view) for each in named for k, view in enumerate(each.strip.views))
    parts = [_seen_in(namings, k) for namings, k, view in views if view.relay is relay]
    if not parts:
        return relay
    columns = map(np.concatenate, zip(*parts, strict=True))
    pairs, claims, atoms, seen, absent, peaks, heights = columns
    strips = np.repeat(np.arange(len(parts)), [len(part[-1]) for part in parts])
    response = relay.response.with_sightings(atoms, seen, absent).with_peaks(peaks, heights, strips)
    return replace(relay.claimed(pairs, claims), response=response)


def _seen_in(namings: Namings, k: int) -> tuple[np.ndarray, ...]:
    """Of view k: claims by pair, sightings by atom, and heights by named peak."""
    strip = namings.strip
    view, own = strip.views[k], strip.view == k
    pairs = view.relay.strip(view.amide)
    claims = np.full(len(pairs), UNCLAIMED)
    claims[np.searchsorted(pairs, view.pairs)] += namings.claims[own]
    seen, absent = namings.share[own].sum(axis=0)[view.shown], namings.absent[view.shown]

    # A shared peak counts as one atom's, with the features and the height of their mean.
    parts = namings.best[own] * np.exp(strip.level[own])
    kept = parts.any(axis=1) & np.isfinite(strip.size[own]) & ~view.aliased
    total = parts[kept].sum(axis=1)
    features = parts[kept] / total[:, None] @ view.features
    heights = view.relay.height[view.pairs[kept]] / total
    heights *= np.exp(features @ view.relay.response.level)
    return pairs, claims, view.features[view.shown], seen, absent, features, heights


def reference_error(named: Iterable[Namings]) -> float:
    """By how much the named peaks read higher than their priors expect."""
    gaps: list[Floats] = []
    for namings in named:
        prior, (peak, atom) = namings.strip.prior, np.nonzero(namings.best)
        # CA and CB are known from the backbone, so their priors have moved with them.
        free = ~np.isin(prior.atoms, ("CA", "CB"))[atom]
        gaps += list((namings.strip.ppm[peak] - (prior.share @ prior.centre)[atom])[free])
    return float(np.median(gaps)) if len(gaps) >= FEWEST_SHIFTS else 0.0
