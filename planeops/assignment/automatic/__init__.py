"""The loop between the mapping and the spectra."""
