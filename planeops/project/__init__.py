"""What a folder holds: its sequence, settings, spectra and lists."""
