"""The panels of text: the step, the table of residues and the sequence."""
