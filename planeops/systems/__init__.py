"""Roots and their spin systems, from peaks or from a table: the evidence for the mapper."""
