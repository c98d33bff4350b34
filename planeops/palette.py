"""The colours and words that the figures and the window share."""

import numpy as np

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#A8A8A8"
SKY, ORANGE, PURPLE, INK = "#56B4E9", "#E69F00", "#CC79A7", "#222222"
OVERLAID = BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK
STATUS_COLOURS = {
    "consistent": BLUE,
    "uncertain": GREY,
    "suspicious": ORANGE,
    "misassigned": VERMILION,
}
BELOW = "#6E7781"  # of the spectrum that another lies over: a grey that still prints
DOUBT, PALE_DOUBT = "#B35C00", "#FDF1DC"  # of whatever rests on an amide that is not sure
HNN = "#8C6D46"  # of the lines at the neighbours' nitrogens
ATOM_NAMES = {"CA": "CA", "CB": "CB", "C": "C'", "HA": "HA"}
FORMATS = "pdf", "svg", "png"  # in which figures are saved
SIMULATED = "simulated spectra"
# Along viridis, without its palest end: an order that survives colour blindness and grey print.
RAMP = "#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#D8C81E"


def ramp(count: int) -> list[str]:
    """Colours for the spectra of a series, from dark to light.

    >>> ramp(2)
    ['#440154', '#d8c81e']
    """
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMP])
    places = np.linspace(0, len(RAMP) - 1, count)
    mixed = np.transpose([np.interp(places, range(len(RAMP)), each) for each in stops.T])
    return ["#" + bytes(colour.round().astype(np.uint8)).hex() for colour in mixed]
