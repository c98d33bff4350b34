"""The probabilities from which something is claimed, shown or named."""

CONFIDENT = 0.9  # from which an assignment counts as a claim
# From which one link alone is acted on. Beside the gaps that `assign` leaves, links of 0.9 to this
# were wrong one time in four (15 links of 23 benchmark cases), as it leaves the hardest.
CLEAR_CUT = 0.99
EVEN = 0.5  # of a guess that nothing speaks for or against
SHOWN = 0.4  # from which a guess labels its peak; so each of two equal rivals does
WORTH_NAMING = 0.02  # of a best guess, or of a runner-up; chosen on the benchmark
