import pytest

from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.names import classification, is_trosy, recognise

NAMES = {
    "hsqc": "15N-HSQC.ft2 Nhsqc.ucsf gNhsqc.fid best_trosy hsqcetf3gpsi fhsqcf3gpph sfhmqcf3gpph "
    "trosyetf3gpsi b_trosyetf3gpsi.3",
    "hnco": "HNCO001.ft3 ubqHNCO.nv TROSY-HNCO hncogp3d b_trhncogp3d ghn_co hnco_cold hncotrosy "
    "hnco_final.ft3 2024_hnco_nus",
    "hncaco": "HN(CA)CO.ft3 HNcaCO hn_ca_co hncacogpwg3d ghn_ca_co hn[ca]co ghn_ca_coNLS",
    "hnca": "hnca.3D.param hnca_calmodulin trhncaetgp3d hnca_complex.ucsf",
    "hncoca": "HN(CO)CA hn-co-ca.ft3 hncocagp3d hnco_ca ghn_co_caNLS",
    "hncacb": "HNCACB_800 cbcanh.ucsf hncacbgpwg3d cbcanhgp3d ghn_cacb trhncacbgp2h3d",
    "cbcaconh": "cbca(co)nh CBCAcoNH.ft3 cbcaconhgpwg3d gcbca_co_nh",
    "hncocacb": "HNcoCACB_600.ucsf hn(co)cacb b_hncocacbgp3d",
    "hnn": "HNN.ft3 tau_hnn_600 hncannhgp3d",
    "hbhaconh": "hbhaconhgp3d HBHA(CBCACO)NH trhbhaconhetgp3d",
    "noesy": "15N-NOESY-HSQC noesyhsqcf3gpsi3d gnoesyNfhsqcA noesytretf3gp3d",
    "intra_hnca": "hncaigp3d",
    "intra_hncacb": "hncacbigp3d",
    "seq_hncacb": "seqtrhncacbgp3d",
    "hncn": "hncocannhgp3d",
    "intra_hncaco": "b_hncoigp3d b_trhncoigp3d",
    "cconh": "ccconhgp3d trhccconhetgp3d3 hC_ccoNH.relayed hccconhgpwg3d3",
    "hcconh": "hccconhgp3d trhccconhetgp3d2 Hc_ccoNH.relayed",
    None: "test001.ft3 johnny.ft2 hnhagp3d hncacbcg hnco_and_hnca sequence.fasta",
}


@pytest.mark.parametrize(("expected", "names"), NAMES.items())
def test_experiments_are_recognised_as_people_name_them(expected, names):
    assert {name: recognise(name) for name in names.split()} == dict.fromkeys(
        names.split(), expected
    )


def test_every_name_and_title_of_the_catalogue_is_recognised():
    for name, experiment in CATALOGUE.items():
        assert {recognise(x) for x in (name, experiment.title, *experiment.aliases)} == {name}


def test_brukers_tr_means_trosy():
    trosy = "trhccconh trhccconhetgp3d3 trhbhaconh trccconhetgp3d noesytretf3gp3d dipsitretf3gp3d"
    assert all(map(is_trosy, trosy.split()))
    assert not any(map(is_trosy, ["hccconhgp3d3", "trh_hsqc", "noesytrial", "strhbhaconh"]))


def test_an_experiments_classification_is_recognised_as_that_experiment():
    written = {name: classification(name) for name, row in CATALOGUE.items() if not row.rare}
    assert written.pop("hnn") is None  # we know of no CcpNmr type for it
    assert {name: recognise(text) for name, text in written.items()} == {n: n for n in written}
    assert classification("ct_hnca") == classification("intra_hnca") == "H[N[CA]]"
