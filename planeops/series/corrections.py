"""A track as the user has corrected it, by saying where its amide is in some spectra."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planeops.amides import Position
from planeops.series.following import Followed, Track
from planeops.series.matcher import NO_PEAK
from planeops.series.paths import APART, LEAST_REACHED

Pins = Mapping[int, Position | None]  # by spectrum; None says that it has no peak there


def corrected(followed: Followed, residue: int, pins: Pins) -> Track:
    """A new start brings its peak's own track along. A later pin draws a line from the start, and
    the peaks on that line are taken. A pin beside a peak means that peak.
    """
    track, course, spectra = followed.tracks[residue], followed.course, followed.spectra
    places = {k: np.array(ppm) for k, ppm in pins.items() if ppm}

    def peak_at(k: int, place: np.ndarray) -> int:
        (peak,) = spectra[k].nearest(place[None])
        near = np.linalg.norm((spectra[k].ppm[peak] - place) / spectra[k].width) < APART
        return int(peak) if near else NO_PEAK

    nowhere = np.full((len(spectra), 2), NO_PEAK)
    if 0 in pins:
        (rows,) = np.nonzero(followed.starts == (peak_at(0, places[0]) if 0 in places else NO_PEAK))
        track = followed.track(residue, nowhere)
        if len(rows):
            track = followed.of_row(
                residue, rows[0], 1.0 * (np.arange(len(followed.starts)) == rows[0])
            )
    if last := max(places, default=0):
        start = track.ppm[0] if 0 in track.seen else places[min(places)] - course.drift[min(places)]
        end = (
            spectra[last].ppm[k] if (k := peak_at(last, places[last])) != NO_PEAK else places[last]
        )
        move = (end - course.drift[last] - start) / max(course.progress[last], LEAST_REACHED)
        for k in range(0 not in track.seen, len(spectra)):
            nowhere[k, 0] = peak_at(
                k, places.get(k, start + course.drift[k] + course.progress[k] * move)
            )
        track = followed.track(residue, nowhere, 1.0)
    ppm, heights, chances = track.ppm.copy(), track.heights.copy(), track.probabilities.copy()
    for k in pins:
        if k not in places:
            ppm[k] = heights[k] = chances[k] = np.nan
        elif k not in track.seen:
            ppm[k], chances[k] = places[k], 1.0
    return replace(track, ppm=ppm, heights=heights, probabilities=chances, by_hand=True)
