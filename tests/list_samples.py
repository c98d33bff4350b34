"""The same few peaks, shifts and residues, as each program writes them."""

PPM = [[8.31, 121.4, 56.3], [8.31, 121.4, 30.7], [7.95, 109.8, 45.2]]
HEIGHTS = [1, -0.5, 2]
STAR = "data_1\nsave_list\n_Spectral_peak_list.Sf_category spectral_peak_list\n{}\nsave_\n"


def listed(head, row, tail=""):
    """`row` has a peak's number k, its shifts h, n and c, and its height z."""
    rows = (
        row.format(k=k, h=h, n=n, c=c, z=2000.0 * z)
        for k, ((h, n, c), z) in enumerate(zip(PPM, HEIGHTS, strict=True), 1)
    )
    return "\n".join(filter(None, [head, *rows, tail])) + "\n"


PEAK_TABLES = {
    "csv": "H,N,C,height\n8.31,121.4,56.3,200\n8.31,121.4,30.7,-100\n7.95,109.8,45.2,400\n",
    "ccpnmr 2": listed(
        "Number,#,Position F1,Position F2,Position F3,Assign F1,Height,Line Width F1 (Hz),Merit",
        "{k},{k},{n},{h},{c},None,{z},21.5,1.0",
    ),
    "ccpnmr 3": listed(
        ",#,Pid,Assign F1,Pos F1,Pos F2,Pos F3,LW F1 (Hz),HeightError,Height,Volume",
        "{k},{k},PK:exp.1.{k},NA:A.12.LYS.H,{h},{c},{n},21.5,30.5,{z},None",
    ),
    "topspin": listed(
        "Peak,Type,Index (F3),Index (F2),Index (F1),?(F3) [ppm],?(F2) [ppm],?(F1) [ppm],"
        "?(F3) [Hz],Intensity [abs],Annotation,",
        "{k},Manual,211.5,40.1,77.0,{h},{n},{c},4987.1,{z},,",
    ),
}
PEAK_LISTS = PEAK_TABLES | {
    "sparky": """\
      Assignment         w1         w2         w3        Volume   Data Height   lw1 (hz)  Note

       K12CA-N-H     56.300    121.400      8.310   9.10e+03 ga          200       80.1  sure
           ?-?-?     30.700    121.400      8.310                       -100
       G13CA-N-H     45.200    109.800      7.950   3.30e+03 bx          400             2 peaks
""",
    "sparky without header": listed("", "   ?-?-?   {c}   {n}   {h}   {z}"),
    "sparky save": listed(
        "<sparky save file>\n<version 3.115>\n<spectrum>\ndimension 3\n<ornament>",
        "type peak\nid {k}\npos {c} {n} {h}\nheight 0 {z}\n[\ntype label\npos 1.5 2.5 3.5\n]",
        "type line\npos 10.5 110.5 7.5\n<end ornament>\n<end spectrum>",
    ),
    "topspin xml": listed(
        '<?xml version="1.0" encoding="UTF-8"?>\n<PeakList>\n<PeakList3D>',
        '<Peak3D F1="{c}" F2="{n}" F3="{h}" intensity="{z}" type="1"/>',
        "</PeakList3D>\n</PeakList>",
    ),
    "topspin text": listed(
        "# Peak#  F3#  F2#  F1#  F3[ppm]  F2[ppm]  F1[ppm]  Intensity",
        "{k}  211.5  40.1  77.0  {h}  {n}  {c}  {z}",
    ),
    "xeasy": """\
# Number of dimensions 3
#INAME 1 C
#INAME 2 H
#INAME 3 N
  1 121.400  8.310 56.300 1 U  2.000e+02 0.00e+00 a 0  11 12 13
                                                       21 22 23 #VC 0.40
  2 121.400  8.310 30.700 1 U -1.000e+02 0.00e+00 a 0   0  0  0
# a remark
  5 109.800  7.950 45.200 1 U  4.000e+02 0.00e+00 a 0   0  0  0
""",
    "nmrpipe": """\
REMARK picked
VARS   INDEX X_AXIS X_PPM Y_PPM Z_PPM HEIGHT VOL TYPE ASS CLUSTID
FORMAT %5d %9.3f %8.3f %8.3f %8.3f %+e %+e %d %s %4d

 1 310.2 8.310 56.300 121.400 +2.0e+02 +7.0e+03 1 None 1
 2 310.2 8.310 30.700 121.400 -1.0e+02 -1.0e+03 1 2
 3 310.2 8.310 29.100 121.400 +1.0e+01 +1.0e+02 3 None 2
 4 402.7 7.950 45.200 109.800 +4.0e+02 +2.0e+03 1 G13 3
""",
    "nmrview": """\
label dataset sw sf
H C N
hncacb.nv
{8000.0 } {9000.0 } {2000.0 }
{600.1 } {150.9 } {60.8 }
 H.L H.P H.U C.L C.P C.U N.L N.P N.U vol int stat comment flag0
0 {12.HN 30.HN} 8.310 {} {12.CA} 56.300 {} {12.N} 121.400 {} 0.0 2.0 0 {two words} 0
1 {} 8.310 {} {} 30.700 {} {} 121.400 {} 0.0 -1.0 0 {} 0
2 {} 9.000 {} {} 20.000 {} {} 125.000 {} 0.0 1.0 -1 {} 0
3 {?} 7.950 {} {?} 45.200 {} {?} 109.800 {} 0.0 4.0 0 {} 0
""",
    "nmrfx": listed(
        "peaklist\tdataset\tndim\nexp\texp.nv\t3\n"
        "id\tH.L\tH.P\tN.L\tN.P\tC.L\tC.P\tvolume\tintensity\tcomment\tstatus",
        "{k}\t\t{h}\t\t{n}\t\t{c}\t0.0\t{z}\t\t0",
        "4\t\t9.0\t\t125.0\t\t20.0\t0.0\t500.0\t\t-1",
    ),
    "nef": listed(
        "data_1\nsave_nef_nmr_spectrum_a\n_nef_nmr_spectrum.sf_category nef_nmr_spectrum\nloop_\n"
        "_nef_peak.height _nef_peak.position_1 _nef_peak.position_2 _nef_peak.position_3",
        "{z} {c} {h} {n}",
        "4000.0 45.2 7.95 109.8\nstop_\nsave_",
    ),
    "nmrstar": STAR.format("""\
loop_ _Peak_general_char.Peak_ID _Peak_general_char.Intensity_val
_Peak_general_char.Measurement_method
1 200 height  1 7 volume  2 -100 height  3 400 height  4 50 height
stop_
loop_ _Peak_char.Peak_ID _Peak_char.Spectral_dim_ID _Peak_char.Chem_shift_val
1 1 121.4  1 2 8.31  1 3 56.3  2 1 121.4  2 2 8.31  2 3 30.7  3 3 45.2  3 2 7.95  3 1 109.8  4 1 .
stop_"""),
    "nmrstar rows": STAR.format("""\
loop_ _Peak_row_format.Position_1 _Peak_row_format.Position_2 _Peak_row_format.Position_3
_Peak_row_format.Height
8.31 121.4 56.3 2  8.31 121.4 30.7 -1  7.95 109.8 45.2 4
stop_"""),
}
PEAK_LISTS["nmrstar text"] = STAR.format(
    f"_Spectral_peak_list.Text_data\n;\n{PEAK_LISTS['xeasy']};"
)

SHIFTS = {(235, "H"): 8.25, (235, "C"): 177.5, (236, "H"): 8.4, (236, "C"): 174.0}


def shifts_listed(head, row, tail=""):
    """`row` has a shift's number k, its residue n, that one's a, Aaa or AAA, an atom and ppm."""
    names = {235: "Ala", 236: "Gly"}
    rows = (
        row.format(k=k, n=n, a=name[0], Aaa=name, AAA=name.upper(), atom=atom, ppm=ppm)
        for k, ((n, atom), ppm) in enumerate(SHIFTS.items(), 1)
        for name in [names[n]]
    )
    return "\n".join(filter(None, [head, *rows, tail])) + "\n"


SHIFT_TABLES = {
    "a row a residue": "residue,aa,H,C\n235,A,8.25,177.5\n236,G,8.4,174.0\n",
    "a row a shift": shifts_listed("seq_id,comp_id,atom,ppm", "{n},{AAA},{atom},{ppm}"),
    "bmrb": shifts_listed(
        "ID,Entity_assembly_ID,Comp_index_ID,Comp_ID,Atom_ID,Atom_type,Val,Val_err",
        "{k},1,{n},{AAA},{atom},{atom},{ppm},0.02",
    ),
    "ccpnmr 2": shifts_listed(
        "Number,#,Shift,SD,Assign Name,Residue", "{k},{k},{ppm},0.01,{atom},{n}{Aaa}"
    ),
    "ccpnmr 3": shifts_listed(
        "#,Value (ppm),Value Error (ppm),NmrAtom", "{k},{ppm},0.01,A.{n}.{AAA}.{atom}"
    ),
    "shiftx2": shifts_listed("NUM,RES,ATOMNAME,SHIFT", "{n},{a},{atom},{ppm}"),
    "ucbshift": "RESNUM,RESNAME,H_X,H_Y,H_UCBShift,C_X,C_BEST_REF_COV,C_UCBShift\n"
    "235,ALA,8.1,8.3,8.25,177.1,0.5,177.5\n236,GLY,8.2,8.5,8.4,174.4,0.5,174.0\n",
}
SHIFT_LISTS = SHIFT_TABLES | {
    "ppm_one": "index residue pre_c exp_c pre_h exp_h\n"
    "235 ALA 177.5 999.000 8.25 999.000\n236 GLY 174.0 999.000 8.4 999.000\n",
    "sparky": "A235 HN 1H 8.25\nA235 CO 13C 177.5\nG236 H 1H 8.4\nG236 C 13C 174.0\n",
    "xeasy": shifts_listed("", "{k} {ppm} 0.000 {atom} {n} {AAA}", "5 999.000 0.000 N 236 GLY"),
    "nmrview": shifts_listed("", "{n}.{atom}  {ppm} 1"),
    "talos": shifts_listed(
        "DATA FIRST_RESID 235\nDATA SEQUENCE AG\nVARS RESID RESNAME ATOMNAME SHIFT",
        "{n} {a} {atom} {ppm}",
        "236 G CB 0.000",
    ),
    "nef": shifts_listed(
        "loop_\n_nef_chemical_shift.chain_code\n_nef_chemical_shift.sequence_code\n"
        "_nef_chemical_shift.residue_name\n_nef_chemical_shift.atom_name\n"
        "_nef_chemical_shift.value",
        "A {n} {AAA} {atom} {ppm}",
        "stop_",
    ),
    "nmrstar": shifts_listed(
        "loop_\n_Atom_chem_shift.Seq_ID\n_Atom_chem_shift.Comp_ID\n_Atom_chem_shift.Atom_ID\n"
        "_Atom_chem_shift.Val",
        "{n} {AAA} {atom} {ppm}",
        "stop_",
    ),
    "nmrstar 2": "loop_\n_Residue_author_seq_code _Residue_seq_code _Residue_label _Atom_name\n"
    "_Chem_shift_value\n235 1 ALA H 8.25 235 1 ALA C 177.5 # a remark\n"
    "236 2 GLY H 8.4 236 2 'GLY' C 174\nstop_\n",
}

LETTERS = "MKGALSDEVRPFTYIQNWHC"
CODES = "MET LYS GLY ALA LEU SER ASP GLU VAL ARG PRO PHE THR TYR ILE GLN ASN TRP HIS CYS"
_BLOCKS = f"{LETTERS[:10]} {LETTERS[10:]}"


def residues_listed(head, row, tail=""):
    rows = (row.format(n=n, AAA=code) for n, code in enumerate(CODES.split(), 1))
    return "\n".join(filter(None, [head, *rows, tail])) + "\n"


SEQUENCES = {
    "fasta": f">test protein\n{LETTERS[:12]}\n{LETTERS[12:]}\n",
    "capped": f"Ac-{LETTERS}-NH2\n",
    "pir": f">P1;TEST\nA made-up protein\n{LETTERS}*\n",
    "genpept": f"LOCUS       TEST  20 aa\nCOMMENT  Made up.\nORIGIN\n  1 {_BLOCKS.lower()}\n//\n",
    "genbank": f'LOCUS       TEST  60 bp\n  CDS  1..60\n    /translation="{LETTERS[:12]}\n'
    f'    {LETTERS[12:]}"\nORIGIN\n  1 atgaaaggcg\n//\n',
    "uniprot": f"ID   TEST  Reviewed;  20 AA.\nSQ   SEQUENCE   20 AA;  2380 MW;\n  {_BLOCKS}\n//\n",
    "uniprot table": f"Entry\tLength\tSequence\nTEST\t20\t{LETTERS}\n",
    "uniprot xml": f'<uniprot><entry>\n<sequence length="20">{LETTERS}</sequence>\n</entry>\n',
    "uniprot json": f'{{"name": "test", "sequence": {{"value": "{LETTERS}", "length": 20}}}}\n',
    "gcg": f"TEST  Length: 20  Type: P  Check: 4121  ..\n\n  1  {_BLOCKS}\n",
    "pdb": f"HEADER\nSEQRES   1 A   20  {CODES[:51]}\nSEQRES   2 A   20  {CODES[52:]}\nEND\n",
    "mmcif": residues_listed(
        "data_TEST\nloop_\n_entity_poly_seq.entity_id\n_entity_poly_seq.num\n"
        "_entity_poly_seq.mon_id\n_entity_poly_seq.hetero",
        "1 {n} {AAA} n",
        "#",
    ),
    "cyana": residues_listed("", "{AAA}  A{n}"),
    "nef": residues_listed(
        "loop_\n_nef_sequence.chain_code\n_nef_sequence.sequence_code\n_nef_sequence.residue_name",
        "A {n} {AAA}",
        "B 1 ZN\nstop_",
    ),
    "nmrstar": residues_listed(
        "loop_\n_Entity_comp_index.ID\n_Entity_comp_index.Comp_ID", "{n} {AAA}", "stop_"
    ),
}

SYSTEMS = [
    (8.31, 121.4, {"CA": 56.3, "C": 176.1}, {"CA": 52.5, "C": 177.6}),
    (8.12, 109.8, {"CA": 45.3}, {"CA": 56.2}),
]
SYSTEM_TABLES = {
    "csv": "H,N,CA,C,CA-1,C-1\n8.31,121.4,56.3,176.1,52.5,177.6\n8.12,109.8,45.3,,56.2,\n"
}
SYSTEM_LISTS = SYSTEM_TABLES | {
    "mars": """\
            N    CO-1     H   CA-1    CA     CO
PR_1    121.4   177.6  8.31   52.5  56.3  176.1
PR_2        -       -     -   45.3  63.1      -
PR_3    109.8       -  8.12   56.2  45.3      -
"""
}
