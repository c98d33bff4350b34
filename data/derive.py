"""Derive the shift statistics in this folder: `python data/derive.py SOURCE_DATA_FOLDER`.

The source folder holds `shifts/` and `peaks/`; README.md here says where they come from.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from planeops.protein.coil import ATOMS, random_coil
from planeops.protein.expected import STATES, TAILS
from planeops.protein.sequence import AMINO_ACIDS, Sequence

HERE = Path(__file__).parent
# The BMRB entries of the accuracy benchmark.
HELD_OUT = (
    *("6466", "4031", "6541", "4091", "15505", "5352", "6968", "19332"),
    *("19114", "16876", "4340", "5579", "4773", "5458", "4354"),
    *("4339", "7322", "6150", "5689", "17382", "15409", "19357", "15179"),
    *("6416", "5471", "26549", "19135", "6705"),
)
WORD = 8  # residues
HOMOLOGOUS = 0.15  # share of an entry's words found in one held-out protein
PAIR_GROUPS = {"G": "G", "P": "P", "r": "FYW", "a": "LIVMCA", "+": "KR", "-": "DE", "p": "NQSTH"}
# The CB shifts that part reduced from oxidised cysteine, and trans from cis proline.
SECOND_FORM_CB = {"C": 35.0, "P": 33.6}
TYPICAL_SD = np.array([0.5, 3.5, 1.5, 1.5, 1.4, 0.35])  # of ATOMS, to start the fit
POOLED = 20  # residues' worth of the all-type statistics in each type's


def training_entries(source: Path, held_out: tuple[str, ...] = HELD_OUT) -> pd.DataFrame:
    """The deposited entries, less the benchmark's proteins and their homologues."""
    entries = pd.read_csv(source / "shifts/entries.csv", dtype={"id": str})
    held = list(entries.sequence[entries.id.isin(held_out)])
    held += ["".join(p.read_text().splitlines()[1:]) for p in source.glob("peaks/*/*.fasta")]
    held_words = [_words(sequence) for sequence in held]

    def related(sequence: str) -> bool:
        words = _words(sequence)
        return any(len(words & h) > HOMOLOGOUS * min(len(words), len(h)) for h in held_words)

    return entries[~entries.sequence.map(related) & (entries.set != "other")]


def _words(sequence: str) -> set[str]:
    return {sequence[k : k + WORD] for k in range(len(sequence) - WORD + 1)}


def coil_terms(tables: Path) -> pd.DataFrame:
    """POTENCI's constants as one list of terms, in the form that `protein.coil` sums."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(tables / f"potenci_{name}.csv")

    rows: list[tuple[str, str, int, str, str, float]] = []
    for term, name, scale in ("shift", "center", 1), ("kelvin", "temperature_ppb_per_K", 1e-3):
        for row in read(name).melt("aa").dropna().itertuples():
            rows.append((term, "*", 0, row.aa, row.variable, row.value * scale))
    for row in read("neighbour").itertuples():
        for offset, value in zip((2, 1, -1, -2), row[3:], strict=True):
            rows.append(("shift", "*", offset, row.neighbour_aa, row.atom, value))
    for row in read("pair").itertuples():
        own = "ST" if row.center_group == row.neighbour_group == "p" else None
        own, other = own or PAIR_GROUPS[row.center_group], PAIR_GROUPS[row.neighbour_group]
        rows.append(("shift", own, row.neighbour_offset, other, row.atom, row.correction))
    for row in read("termini").itertuples():
        rows.append(("shift", "*", -2 if row.terminus == "n" else 2, "-", row.atom, row.correction))
    for row in read("ph").fillna(0).query("aa in ['D', 'E', 'H', 'C']").itertuples():
        deltas = {0: row.delta, 1: row.delta_previous_residue, -1: row.delta_next_residue}
        rows += [(f"pKa {row.pKa}", "*", k, row.aa, row.atom, v) for k, v in deltas.items()]
    isotope = pd.read_csv(tables / "deuterium_isotope_shifts.csv")
    # The table gives glycine the shift of one deuteron, but its CA carries two.
    isotope.loc[isotope.aa == "G", "CA"] *= 2
    for row in isotope.melt("aa").itertuples():
        rows.append(("deuterated", "*", 0, row.aa, row.variable, row.value))
    keys = ["term", "own", "offset", "neighbour"]
    table = pd.DataFrame(rows, columns=[*keys, "atom", "value"])
    return table.pivot_table("value", keys, "atom", "sum", fill_value=0)[list(ATOMS)]


def secondary_shifts(source: Path) -> pd.DataFrame:
    """Each training residue's deviation from random coil, with its state; the last has none."""
    shifts = pd.read_csv(source / "shifts/shifts.csv", dtype={"id": str, "ss": str})
    by_entry = shifts.groupby(["id", "set"])
    parts = []
    for entry in training_entries(source).itertuples():
        rows = by_entry.get_group((entry.id, entry.set)).set_index("pos")
        rows = rows.reindex(range(1, entry.length + 1))
        part = rows[list(ATOMS)] - random_coil(Sequence(entry.sequence))
        if entry.set == "chezod":
            state = _unfolded(part)
            part -= part[state.notna()].median()  # these entries are not re-referenced
        else:
            state = rows.ss.map({"C": "coil", "H": "helix", "E": "strand"})
        state = state.where(rows.index < entry.length)
        second = rows.aa.map(SECOND_FORM_CB) < rows.CB
        following = pd.Series([*entry.sequence[1:], "-"], rows.index)
        preceding = pd.Series(["-", *entry.sequence[:-1]], rows.index)
        part = part.assign(aa=rows.aa, state=state, second=second)
        parts.append(part.assign(preceding=preceding, following=following))
    return pd.concat(parts, ignore_index=True)


def _unfolded(deviations: pd.DataFrame) -> pd.Series:
    """Judged by a residue's neighbours alone, so that its own outliers stay in the statistics."""
    scaled = (deviations - deviations.median()).abs() / TYPICAL_SD
    size = scaled.mean(axis=1)
    around = pd.concat([size.shift(k) for k in (-3, -2, -1, 1, 2, 3)], axis=1).mean(axis=1)
    return pd.Series("unfolded", size.index).where(around < 0.25)


def student_fit(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centre and scale matrix of a Student distribution, by reweighting, with gaps allowed."""
    seen = np.isfinite(values)
    centre = np.ma.median(np.ma.masked_invalid(values), axis=0).filled(0)
    scale = np.diag(TYPICAL_SD**2)
    for _ in range(20):
        gaps = np.where(seen, values - centre, 0)
        distance = (gaps**2 / np.maximum(np.diag(scale), 1e-6)).sum(axis=1)
        weights = ((TAILS + seen.sum(axis=1)) / (TAILS + distance))[:, None] * seen
        centre = centre + (weights * gaps).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
        scale = (weights * gaps).T @ gaps / np.maximum(seen.T @ seen.astype(float), 1)
    return centre, scale


def mixtures(deviations: pd.DataFrame) -> pd.DataFrame:
    rows = []
    upper = np.triu_indices(len(ATOMS))
    for state in STATES:
        here = deviations[deviations.state == state]
        pooled = student_fit(here[list(ATOMS)].to_numpy())[1]
        for aa in AMINO_ACIDS:
            group = here[here.aa == aa]
            for second in (False, True) if aa in SECOND_FORM_CB else (False,):
                members = group[group.second == second]
                share = (len(members) + 1) / (len(group) + 2) if aa in SECOND_FORM_CB else 1.0
                values = members[list(ATOMS)].to_numpy()
                centre, scale = student_fit(values)
                count = np.isfinite(values).T @ np.isfinite(values).astype(float)
                scale = (count * scale + POOLED * pooled) / (count + POOLED)
                assert np.linalg.eigvalsh(scale).min() > 0, (aa, state)
                form = {"C": "oxidised", "P": "cis"}[aa] if second else ""
                rows.append([aa, state, form, share, *centre, *scale[upper]])
    pairs = [f"{ATOMS[a]}*{ATOMS[b]}" for a, b in zip(*upper, strict=True)]
    return pd.DataFrame(rows, columns=["aa", "state", "form", "share", *ATOMS, *pairs])


def neighbour_effects(deviations: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What each neighbour's type adds in a folded state; and the deviations without that.

    The residue's own type and its two neighbours' are fitted in turn, as additive terms.
    """
    atoms, rest = list(ATOMS), deviations.copy()
    known = deviations[deviations.state.isin(STATES[1:]) & ~deviations.second]
    residual = known[atoms].copy()
    terms: dict[str, pd.DataFrame] = {}
    for column in ["aa", "preceding", "following"] * 4:
        keys = [known.state, known[column].rename("neighbour")]
        groups = residual.clip(-2.5 * TYPICAL_SD, 2.5 * TYPICAL_SD).groupby(keys)
        step = groups.sum() / (groups.count() + POOLED)
        residual -= step.reindex(pd.MultiIndex.from_arrays(keys)).to_numpy()
        terms[column] = terms.get(column, 0) + step
    table = pd.concat({-1: terms["preceding"], 1: terms["following"]}, names=["offset"])
    table = table[table.index.isin(list(AMINO_ACIDS), level="neighbour")]
    for offset, column in (-1, "preceding"), (1, "following"):
        keys = pd.MultiIndex.from_arrays([rest.state, rest[column]])
        rest[atoms] -= table.loc[offset].reindex(keys).fillna(0).to_numpy()
    return table, rest


def propensities(deviations: pd.DataFrame) -> pd.DataFrame:
    """How much likelier each folded state is for a type, and before a proline, than on average."""
    folded = deviations[deviations.state.isin(STATES[1:]) & deviations.aa.isin(list(AMINO_ACIDS))]
    kind = folded.aa.where(folded.following != "P", "before P").rename("aa")
    table = pd.crosstab(kind, folded.state, normalize="index")
    return (table / folded.state.value_counts(normalize=True))[list(STATES[1:])]


def carboxylate(deviations: pd.DataFrame) -> pd.DataFrame:
    """What a free C terminus adds to its residue's shifts."""
    return deviations[deviations.following == "-"][list(ATOMS)].median().to_frame().T


def main(source: Path) -> None:
    coil_terms(source / "shifts/tables").round(5).to_csv(HERE / "random_coil.csv")
    deviations = secondary_shifts(source)
    effects, without = neighbour_effects(deviations)
    effects.round(3).to_csv(HERE / "neighbour_shifts.csv")
    mixtures(without).round(5).to_csv(HERE / "secondary_shifts.csv", index=False)
    propensities(deviations).round(3).to_csv(HERE / "propensities.csv")
    carboxylate(deviations).round(2).to_csv(HERE / "c_terminus.csv", index=False)
    print(deviations.state.value_counts().to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
