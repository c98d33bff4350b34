"""The window on a titration: its spectra, and the tracks that can be corrected."""
