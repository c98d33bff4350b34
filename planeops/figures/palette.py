"""The colours and words that the figures and the window share, beside those of contours."""

# The rest of the palette of Okabe and Ito.
SKY, ORANGE, PURPLE, INK = "#56B4E9", "#E69F00", "#CC79A7", "#222222"
DOUBT, PALE_DOUBT = "#B35C00", "#FDF1DC"  # of whatever rests on an amide that is not sure
SIMULATED = "simulated spectra"
