"""The loop between mapping and the spectra, and what comes of it."""
