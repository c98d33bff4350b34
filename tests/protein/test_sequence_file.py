import random

import pytest

from planeops.errors import PlaneopsError
from planeops.notes import Said, noting
from planeops.protein.sequence import THREE_LETTER, Sequence
from planeops.protein.sequence_file import is_sequence, read_sequence


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "tau.seq").write_bytes(text.encode(encoding))
        return read_sequence(tmp_path / "tau.seq", **options)

    return read


FORMS = [
    (">ubq human\nMQIFV\nKTLTG\n", 1),
    ("Exported today\n>ubq\n; a remark\nMQIFVKTLTG\n", 1),
    (">A\nMQIFVKTLTG\n>B\nMQIFV\nKTLTG", 1),
    ("MQIFVKTLTG", 1),
    ("mqifv\r\nktltg*\r\n", 1),
    ("mqIFVKTLTG", 1),
    ("MQI FVK TLT G", 1),
    ("M,Q,I,F,V,K,T,L,T,G", 1),
    ("  1 mqifv\n  6 ktltg\n//", 1),
    ("235 MQIFV 239\n240 KTLTG* 244", 235),
    ("MQIFV 5 KTLTG 10", 1),
    ("        10\nMQIFVKTLTG", 1),
    ("M -2 # tag\nQ\nIFVKTLTG", -2),
    ("Met Gln Ile Phe Val Lys Thr Leu Thr Gly", 1),
    ("met-gln-ile-phe-val-lys-thr-leu-thr-gly.", 1),
    ("MetGlnIlePheValLysThrLeuThrGly", 1),
    ("METGLNILEPHEVALLYSTHRLEUTHRGLY", 1),
    ("Met0 Gln1 Ile2 Phe3 Val4 Lys5 Thr6 Leu7 Thr8 Gly9", 0),
    ("7 MET 8 GLN 9 ILE PHE VAL LYS THR LEU THR GLY", 7),
    ("# XEASY\nMET 235\nGLN 236\nILE\nPHE\nVAL\nLYS+ 240\nTHR\nLEU\nTHR\nGLY 244\n", 235),
]


@pytest.mark.parametrize(("text", "first"), FORMS)
def test_a_sequence_is_read_as_people_write_it(read, text, first):
    sequence = read(text)
    assert (sequence.letters, sequence.first) == ("MQIFVKTLTG", first)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_sequence_is_read_in_any_encoding(read, encoding):
    sequence = read(">protéine\r\nMQIFV\xa0KTLTG\r\n", encoding)
    assert (sequence.name, sequence.letters) == ("protéine", "MQIFVKTLTG")


@pytest.mark.parametrize(
    "text", ["XpSApTpY", "X(pS)A[pT](pY)", "UNK SEP ALA TPO PTR", "Xaa-pSer-Ala-pThr-pTyr"]
)
def test_unknown_and_phosphorylated_residues_are_kept(read, text):
    sequence = read(text)
    assert (sequence.letters, sequence.phosphorylated) == ("XSATY", {1, 3, 4})


LONG = "MKGALSDEVRPFTYIQNWHCMKGAL"


@pytest.mark.parametrize(
    ("text", "letters", "words"),
    [
        ("Ac-@-NH2", "@", "'Ac' and 'NH2'"),
        ("H\u2013@\u2013OH", "@", "'H' and 'OH'"),
        ("[Ac]-@-CONH\u2082", "@", "'Ac' and 'CONH2'"),
        ("His6-@", "HHHHHH@", "'His6' is read as 6"),
        ("ACE-@-NME", "@", "'ACE' and 'NME'"),
        ("His6-Met-Lys-Gly", "HHHHHHMKG", "'His6' is read as 6"),
        ("@LE-8xHis", "@LEHHHHHHHH", "'8xHis' is read as 8"),
        ("@(G4S)2", "@GGGGSGGGGS", "2 times GGGGS"),
        ("Sequence: @", "@", "'Sequence', before the colon"),
        ("PACT WT\n@", "@", "'PACT WT', is taken for a title"),
        ("Tau K18\n@", "@", "'Tau K18', is taken for a title"),
        ("ACP WT\nMKGALSDEVR PFTYIQNWHC MKGAL", "@", "'ACP WT', is taken for a title"),
        ("GSHM\n@", "GSHM@", "'GSHM', is read as residues"),
        ("GST-@", "GST@", "'GST' is read as residues"),
        ("WT @", "WT@", "'WT' is read as residues"),
        ("@\n\nEND", "@", "'END', is taken for the end of the file"),
        (">tau\n@\nend of file", "@", "'end of file', is taken for the end"),
        ("@\n\nKINASE", "@KINASE", "'KINASE', is read as residues"),
        ("@GS\nWT", "@GSWT", "'WT', is read as residues"),
        ("@\nTEV SITE\n@", "@TEVSITE@", "line 2, 'TEV SITE', is read as residues"),
        (">tau\nFINAL\n@", "FINAL@", "'FINAL', is read as residues"),
        ("@ END", "@END", "'END' is read as residues"),
        ("@\nCCCHHHHHHHHCCEEEEEECCCCCC", "@", "secondary structure is not used: line 2"),
        ("---hhhhhhhh--eeeeee------\n@", "@", "secondary structure is not used: line 1"),
        ("@\nCCCHHHHHHHHTTEEEEEESSGGGC\nKVW\nHHC", "@KVW", "not used: line 2, line 4"),
        ("@\n" + "H" * 12 + "E" * 9, "@" + "H" * 12 + "E" * 9, "line 2, 'HHH"),
        ("@\n" + "ATGCA" * 5, "@" + "ATGCA" * 5, "line 2, 'ATG"),
    ],
)
def test_what_stands_around_a_sequence_is_understood_or_named(read, text, letters, words):
    with noting(aside=True) as said:
        assert read(text.replace("@", LONG)).letters == letters.replace("@", LONG)
    assert words in " ".join(said.notes + said.warnings)


@pytest.mark.parametrize("text", [f"{LONG}\nGS", f"{LONG}\n{LONG}\n{LONG}", f"{LONG}\nGS 27"])
def test_a_wrapped_sequence_gets_no_remark(read, text):
    with noting(aside=True) as said:
        assert read(text).first == 1
    assert said == Said()


@pytest.mark.parametrize(
    ("titles", "row", "first"),
    [
        ("Res\tAA", "{n}\t{one}", 235),
        ("Type,Nr", "{three},{n}", 235),
        ("Seq", "{one}", 1),
        ("Res,AA", "{n}.0,{one}", 235),
        ("Residue", "{one}{n}", 235),
        ("N A S", "{n} {one} {state}", 235),
        ("AA SS", "{one} {state}", 1),
        ("Index;Number;Name;Code;H", "{k};{n};{three};{one};8,25", 235),
    ],
)
def test_a_table_of_residues_is_read_without_its_titles_and_other_columns(read, titles, row, first):
    rows = (
        row.format(k=k, n=234 + k, one=aa, three=THREE_LETTER[aa], state="HEC"[k // 9])
        for k, aa in enumerate(LONG, 1)
    )
    with noting(aside=True) as said:
        assert read("\n".join([titles, *rows])) == Sequence(LONG, first, "tau")
    assert "line 1" in said.warnings[0] and "titles" in said.warnings[0]


@pytest.mark.parametrize("cell", ["", "NaN", "n/a"])
def test_an_odd_number_costs_itself_and_not_its_residue(read, cell):
    rows = (f"{n if n > 235 else cell},{aa}" for n, aa in enumerate(LONG, 235))
    with noting(aside=True) as said:
        assert read("\n".join(rows)) == Sequence(LONG, 235, "tau")
    assert ("line 1" in str(said.warnings)) == bool(cell)


@pytest.mark.parametrize("width", [2, 3, 5])
def test_residues_with_spaces_between_them_are_no_table(read, width):
    letters = (LONG * 2)[:30]
    rows = (" ".join(letters[k : k + width]) for k in range(0, 30, width))
    assert read("\n".join(rows)).letters == letters


def test_the_head_of_an_nmrpipe_table_is_a_sequence(read):
    text = "REMARK tau\nDATA FIRST_RESID 235\nDATA SEQUENCE MQIFVKTLTG cK\nDATA SEQUENCE GS\n"
    assert read(text) == Sequence("MQIFVKTLTGCKGS", 235, "tau")


def test_residues_that_the_numbers_pass_over_are_unknown_where_that_is_allowed(read):
    assert read("MET 5\nGLN\nILE 9\nPHE\nVAL 12", gaps=True) == Sequence("MQXXIFXV", 5, "tau")
    with pytest.raises(PlaneopsError, match="the number 4 does not fit"):
        read("MET 5\nGLN\nILE 4", gaps=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LONG, True),
        (f"{LONG.lower()}\nEND", True),
        ("MKGAL SDEVR PFTYI QNWHC MK", True),
        ("\n".join(f"{THREE_LETTER[aa]} {n}" for n, aa in enumerate(LONG, 1)), True),
        (f">a long title, which says what the protein is and who made it\n{LONG}", True),
        ("sample dialysed twice and spectra ran well at high field", False),
        ("hsqc\nhnca\nhnha", False),
        ("10m\n20m\n40m\n80m\n" * 5, False),
        ("CCCHHHHHHHHCCEEEEEECCCCCC", False),
        ("H,N,height\n8.2,120.1,5e6", False),
        (
            f"DATA SEQUENCE {LONG}\nVARS RESID RESNAME ATOMNAME SHIFT\n" + "1 M CA 55.1\n" * 50,
            False,
        ),
    ],
)
def test_a_sequence_is_told_from_other_text_by_its_content(tmp_path, text, expected):
    (tmp_path / "file").write_text(text)
    assert is_sequence(tmp_path / "file") == expected


def test_among_numbered_residues_his6_is_the_sixth(read):
    assert read("Ala5 His6 Gly7") == Sequence("AHG", 5, "tau")


def test_lower_case_p_is_proline_in_lower_case_text(read):
    assert [read(text).letters for text in ("apsa", "gpSMQ")] == ["APSA", "GPSMQ"]


def test_a_record_is_chosen_by_name_or_place(read):
    text = ">sp|P1|ONE\nMQIF\n>two\nGSHM\n"
    assert [read(text, record=r).letters for r in ("P1", "two", 2)] == ["MQIF", "GSHM", "GSHM"]
    with pytest.raises(PlaneopsError, match="no record 3"):
        read(text, record=3)


def test_the_first_number_can_be_given(read):
    assert read("MET 1\nGLN 2", first=-3).numbers == range(-3, -1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no sequence"),
        (">ubq\n", "no sequence"),
        (">a\nMQIF\n>b\nGSHM", r"several sequences \(it has a, b\)"),
        (">a\nMQIF\nGBHM", "line 3: 'B' is not an amino acid"),
        ("MET GLN ILF PHE", "'ILF' is not an amino acid"),
        ("Kinase\nMQIFV", "'Kinase' looks like a title"),
        ("Kinase\nmqifv", "'Kinase' looks like a title"),
        (f"{LONG}\n25 aa", "cannot tell what '25 aa'"),
        (f"Biotin-{LONG}", "cannot tell what 'Biotin'"),
        ("MET A1\nGLN A2\nILE B1", r"several sequences \(it has A, B\)"),
        ("MQIFVKTLTG\nwith tag", "line 2: 'with tag' looks like a title"),
        ("MQIFVKTLTG (His tag)", "cannot tell what"),
        ("MQS(p)IF", "cannot tell what"),
        ("gsMQpSIF", "cannot tell what"),
        ("MQ1FVK", "cannot tell what 'Q1F'"),
        ("MQS*IF", r"after a \*"),
        ("MET 1\nGLN 3", "line 2: the number 3 does not fit"),
        ("1 MQIF\n6 KTLTG", "line 2: the number 6 does not fit"),
        ("       240\nMQIFVKTLTG", "which residue is 240"),
        ("ATGCAGATTTTC" * 5, "DNA"),
        pytest.param("MQIFV" * 1001, "limit of 5000", id="long"),
        pytest.param("MQIFV\n" * 50_000, "limit of 5000", id="very long"),
        ("{\\rtf1 MQIF}", "not plain text"),
    ],
)
def test_an_ambiguous_or_wrong_sequence_is_refused(read, text, message):
    with pytest.raises(PlaneopsError, match=rf"tau\.seq.*{message}"):
        read(text)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_mangled_file_gives_a_sequence_or_a_message(read):
    rng = random.Random(0)
    refused = 0
    for _ in range(1000):
        text = list(rng.choice(FORMS)[0])
        for _ in range(3):
            text[rng.randrange(len(text))] = rng.choice([*"pSX>#*-.(9 \n\0ß²٣", "", "9" * 5000])
        try:
            assert set(read("".join(text)).letters) <= set(THREE_LETTER)
        except PlaneopsError:
            refused += 1
    assert 0 < refused < 1000
