"""What structure programs and databases call the residues."""

from planeops.protein.sequence import THREE_LETTER

PHOSPHORYLATED = {"SEP": "S", "TPO": "T", "PTR": "Y", "PSER": "S", "PTHR": "T", "PTYR": "Y"}
# Names of a residue's protonation, oxidation or cis form.
VARIANTS = {
    "C": ("CYSS", "CYX", "CYM", "CSS"),
    "D": ("ASH",),
    "E": ("GLH",),
    "K": ("LYN",),
    "H": ("HIST", "HISE", "HISD", "HID", "HIE", "HIP", "HSD", "HSE", "HSP"),
    "M": ("MSE",),
    "P": ("CPRO",),
    "X": ("XAA", "XXX"),
}
CODES = {code: letter for letter, code in THREE_LETTER.items()}
CODES |= {code: letter for letter, codes in VARIANTS.items() for code in codes} | PHOSPHORYLATED
