"""Which experiment each spectrum is, and its axes, offsets, signs and referencing."""
