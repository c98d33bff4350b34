"""Which atom is which peak: every likely naming of one strip, with its probability.

A naming puts each atom under at most one peak of each spectrum; several may share a peak. With
x the atoms' shifts, m(p) their height-weighted mean under peak p, and u a strip's strength:

    weight = integral over x of  prior(x)
             prod over used peaks p of  gain(p) Normal(ppm(p) - m(p); sd(p))
                                        exp(-sum over its atoms of (x - m(p))^2 / 2 blend(p)^2)
           * integral over u of  Normal(u)
             prod over used peaks of  Student(log height - log sum of its atoms' heights - u) sign
             prod over atoms of  P(the spectra in which it has a peak | u)

The first integral has a closed form, as the errors are given the prior's tails. A beam search,
which treats atoms as independent, proposes the namings that are weighed.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import NDArray
from scipy.special import expit, gammaln, softmax

from planeops.arrays import Floats
from planeops.assignment.side_chains.response import SEEN_SLOPE
from planeops.assignment.side_chains.strip import Strip
from planeops.densities import student_t
from planeops.protein.side_chains import TAILS

Under = NDArray[np.bool_]  # (naming, peak, atom): whether the atom lies under the peak

HEIGHT_TAILS = 10  # degrees of freedom
ANY_HEIGHT = 0.35  # the density of a log height that is not given, or not yet weighed
SAME_ATOM = 3.0  # blends and errors by which an atom's peaks in two spectra may differ
BEAM_DEPTH = 11.0  # log weight below the best, to which namings are kept
STRENGTHS, STRENGTH_WEIGHTS = hermegauss(5)


@dataclass(frozen=True, eq=False)
class Namings:
    """Given a naming and a component of the prior, the shifts are a Student variable."""

    strip: Strip
    under: Under
    weight: Floats  # (naming, component): probabilities
    pull: Floats  # (naming, component, atom): the precision times the centre
    precision: Floats  # (naming, component, atom, atom)
    misfit: Floats  # (naming, component): the squared distance of the peaks from the prior

    @cached_property
    def share(self) -> Floats:
        """(peak, atom): the probability that the atom lies under the peak."""
        return np.tensordot(self.weight.sum(axis=1), self.under, 1)

    @cached_property
    def owners(self) -> Floats:
        """(peak, group): the probability that an atom of the group does."""
        return np.tensordot(self.weight.sum(axis=1), self.under @ self.strip.members, 1)

    @property
    def claims(self) -> Floats:
        """(peak,): the probability that any does."""
        return self.weight.sum(axis=1) @ self.under.any(axis=2)

    @property
    def best(self) -> Under:
        return self.under[self.weight.sum(axis=1).argmax()]

    @property
    def absent(self) -> Floats:
        """(atom,): the probability that it shows in no spectrum, however sensitive."""
        strip, unseen = self.strip, self.weight.sum(axis=1) @ ~np.any(self.under, axis=1)
        missed = (1 - strip.absent) * expit(-strip.seen).prod(axis=0)
        return unseen * strip.absent / (strip.absent + missed)

    def sure(self, least: float) -> dict[str, float]:
        """The peak's position, for each atom that lies under one with this probability."""
        peak, atom = np.nonzero(self.share > least)
        names, ppm = self.strip.prior.atoms, self.strip.ppm
        return {names[a]: ppm[p] for p, a in zip(peak, atom, strict=True)}

    def draws(self, count: int) -> Floats:
        """(draw, atom): shifts from the posterior, the same every time."""
        rng = np.random.default_rng(0)
        steps = (np.arange(count) + 0.5) / count
        picks, again = np.unique(np.searchsorted(self.weight.cumsum(), steps), return_inverse=True)
        rows = np.unravel_index(picks, self.weight.shape)
        covariance = np.linalg.inv(self.precision[rows])
        centre = np.einsum("dab,db->da", covariance, self.pull[rows])
        root = np.linalg.cholesky(covariance)[again]
        tails = TAILS + self.under.sum(axis=(1, 2))[rows[0]][again]
        widening = np.sqrt((TAILS + self.misfit[rows][again]) / rng.chisquare(tails))
        noise = np.einsum("dab,db->da", root, rng.normal(size=root.shape[:2]))
        return centre[again] + widening[:, None] * noise


def name(strip: Strip, most: int) -> Namings:
    """Weigh this many namings at most."""
    under = _proposed(strip, most)
    heights = under * np.exp(strip.level)
    total = np.where(under.any(axis=2), heights.sum(axis=2), 1)
    shares = heights / total[..., None]
    log_weight, *posterior = _by_shifts(strip, under, shares)
    log_weight += _by_heights(strip, under, shares, np.log(total))[:, None]
    return Namings(strip, under, softmax(log_weight), *posterior)


def _proposed(strip: Strip, most: int) -> Under:
    """Atom by atom. A peak that is still free counts for what later atoms could make of it."""
    options = _options(strip)
    count, window = options.sum(axis=1), 2.5 * strip.blend
    ppm = options @ strip.ppm / np.maximum(count, 1)
    density = strip.prior.densities(strip.ppm, float(np.mean(strip.blend)) if count.any() else 0)
    seen = expit(strip.seen) * (1 - strip.absent)
    # The odds of an atom's lying under a peak, against its having none in that spectrum.
    odds = density.T * window[:, None] * strip.sign_fit * (seen / (1 - seen))[strip.view]
    fits = options @ np.log(odds + 1e-300)
    # An atom's second peak only has to agree with its first.
    repeats = np.maximum(count - 1, 0) / np.maximum(count, 1)
    fits -= repeats[:, None] * (options @ np.log(density.T * window[:, None] + 1e-300))
    first_use = ANY_HEIGHT * strip.gain / window
    later = np.cumsum(odds[:, ::-1], axis=1)[:, ::-1] - odds
    second = [k > 0 for group in strip.groups for k in range(len(group.atoms))]

    chosen, used, score = np.zeros((1, 0), int), options[:1], np.zeros(1)
    for atom, is_second in enumerate(second):
        grown, taken = score[:, None] + fits[:, atom], used[:, None] | options
        if is_second:  # a pair is sorted
            grown[(ppm[chosen[:, -1:]] > ppm) & (count > 0) & (count[chosen[:, -1:]] > 0)] = -np.inf
        hope = np.log1p(first_use * later[:, atom] / (1 + later[:, atom]))
        rank = (grown + taken @ (np.log(first_use) - hope)).ravel()
        kept = np.argsort(-rank)[: min(most, (rank > rank.max() - BEAM_DEPTH).sum())]
        naming, option = np.divmod(kept, len(options))
        chosen = np.column_stack([chosen[naming], option])
        used, score = taken[naming, option], grown[naming, option]
    return options[chosen].mT


def _options(strip: Strip) -> NDArray[np.bool_]:
    """(option, peak): the sets of peaks that one atom could have; the empty one first."""
    reach = SAME_ATOM * np.hypot(strip.blend, strip.sd)
    apart = np.abs(strip.ppm - strip.ppm[:, None]) > np.maximum.outer(reach, reach)
    by_view = ([-1, *np.flatnonzero(strip.view == k)] for k in range(len(strip.views)))
    options = (np.array(list(product(*by_view)))[..., None] == np.arange(len(reach))).any(axis=1)
    return options[~(options @ apart & options).any(axis=1)]


def _by_shifts(strip: Strip, under: Under, shares: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The first integral's logarithm, and the pull, precision and misfit of its integrand."""
    prior, used, members = strip.prior, under.any(axis=2), under.sum(axis=2)
    # The peaks' part of the exponent is x.Jx - 2 h.x + constant.
    loose, tight = strip.blend[:, None] ** -2, strip.sd[:, None] ** -2
    cross = (under * loose).mT @ shares
    J = (shares * (tight + loose * members[..., None])).mT @ shares - cross - cross.mT
    np.einsum("naa->na", J)[:] += (under * loose).sum(axis=1)
    h, constant = (strip.ppm / strip.sd**2) @ shares, used @ (strip.ppm / strip.sd) ** 2

    inverse = np.linalg.inv(prior.scale)
    pull = np.einsum("cab,cb->ca", inverse, prior.centre)
    # One factorisation of the whole quadratic form gives both its determinant and its minimum.
    form = np.zeros((len(J), len(inverse), h.shape[1] + 1, h.shape[1] + 1))
    precision, pulls = np.add(J[:, None], inverse, form[..., :-1, :-1]), h[:, None] + pull
    form[..., -1, :-1] = pulls
    form[..., -1, -1] = constant[:, None] + (pull * prior.centre).sum(axis=1) + TAILS
    roots = np.einsum("...aa->...a", np.linalg.cholesky(form))
    misfit = roots[..., -1] ** 2 - TAILS
    volume = np.linalg.slogdet(inverse)[1] / 2 - np.log(roots[..., :-1]).sum(axis=2)
    count = members.sum(axis=1, keepdims=True)
    student = gammaln((TAILS + count) / 2) - count / 2 * np.log(TAILS / 2)
    student = student - (TAILS + count) / 2 * np.log1p(misfit / TAILS)
    errors = used @ np.log(np.sqrt(2 * np.pi) * strip.sd)
    return np.log(prior.share) + volume + student - errors[:, None], pulls, precision, misfit


def _by_heights(strip: Strip, under: Under, shares: Floats, level: Floats) -> Floats:
    """(naming,): the logarithm of all the other factors."""
    used = np.any(under, axis=2)
    signs = np.where(used, (shares * strip.sign_fit).sum(axis=2), 1)
    u = strip.strip_sd[:, None] * STRENGTHS[:, None, None]  # (node, view, 1)
    gaps = (strip.size - level)[:, None] - u[:, strip.view, 0]
    heights = np.nan_to_num(student_t(gaps, strip.size_sd, HEIGHT_TAILS), nan=ANY_HEIGHT)
    heights = np.where(used[:, None], heights, 1).prod(axis=2)

    seen = expit(strip.seen + SEEN_SLOPE * u)
    in_view = (strip.view == np.arange(len(strip.views))[:, None]) @ under
    atoms = np.where(in_view[:, None], seen, 1 - seen).prod(axis=2) * (1 - strip.absent)
    atoms += strip.absent * ~np.any(under, axis=1)[:, None]
    fit = (heights * atoms.prod(axis=2)) @ STRENGTH_WEIGHTS * signs.prod(axis=1)
    return used @ np.log(strip.gain) + np.log(fit + 1e-300)
