"""Side chains, from the spectra that relay them to an amide: one stage after the backbone."""
