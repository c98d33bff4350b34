"""Take a spectrum apart into the lines that it is a sum of."""
