from dataclasses import replace

import pytest

from planeops.amides import GAP_SEARCH, NH2, SPECTRA, USER, WRITTEN, Amides, Root

TABLE = Amides(window=(108, 128)).adding([(8.3, 121.4), (7.9, 126.2)], SPECTRA)


def test_rows_keep_their_ids_as_others_are_added_or_changed():
    table = TABLE.adding([(6.8, 112.0)], USER, [NH2]).updated([replace(TABLE[0], kind=NH2)])
    table = table.adding([(8.3, 121.4)], GAP_SEARCH)
    assert [(a.id, a.origin) for a in table.backbone] == [(1, SPECTRA), (3, GAP_SEARCH)]
    assert table[0] == TABLE[0] != table[3]


def test_the_nearest_is_found_and_none_beyond_the_tolerance():
    table = TABLE.adding([(8.32, 121.4)], SPECTRA)
    assert [table.find((h, 121.4)).id for h in (8.305, 8.315)] == [0, 2]
    assert not table.find((8.305, 121.4), WRITTEN) and not table.find((8.4, 121.4))
    assert not Amides().find((8.3, 121.4))


def test_an_amide_is_found_by_each_form_in_which_it_is_given_out():
    table = replace(TABLE, trosy=(0.08, -0.8))
    table = table.updated([amide := replace(TABLE[1], hsqc=(7.8, 126.9), folds=-1)])
    assert table.root(amide) == Root(7.9, pytest.approx(106.2))
    assert table.shifts(amide) == pytest.approx((7.8, 106.9))
    for position in (7.9, 126.2), (7.9, 106.2), (7.8, 106.9), (7.88, 106.1):
        assert table.find(position, WRITTEN) == amide


def test_a_position_is_not_taken_for_a_trosy_shift_unless_it_is_one_exactly():
    table = replace(TABLE, trosy=(0.08, -0.8)).adding([(8.39, 120.6)], SPECTRA)
    assert [table.find((h, 120.6)).id for h in (8.38, 8.382)] == [0, 2]
