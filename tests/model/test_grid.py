from decimal import ROUND_FLOOR, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakegrid import InputError
from quakegrid.model import Grid
from quakegrid.model.conventions import magnitude_bins

GRID = Grid.covering((26, 35, 31, 41), 0.04)


def test_event_on_cell_edge_belongs_to_the_cell_east_and_north_of_it():
    for step in range(125):
        lon, lat = (float(Decimal(origin) + step * Decimal("0.04")) for origin in (26, 35))
        assert GRID.cell_of(lon, lat) == (149 - step) * 125 + step


@pytest.mark.parametrize(("lon", "lat"), [(31, 36), (27, 41), (25.9999, 36), (27, 34.9999)])
def test_region_does_not_own_its_east_and_north_edges(lon, lat):
    assert GRID.cell_of(lon, lat) == -1


@given(st.decimals(26, "30.9999", places=4), st.decimals(35, "40.9999", places=4))
def test_cell_is_the_one_that_decimal_arithmetic_gives(lon, lat):
    column, up = int((lon - 26) / Decimal("0.04")), int((lat - 35) / Decimal("0.04"))
    assert GRID.cell_of(float(lon), float(lat)) == (149 - up) * 125 + column


def test_window_lies_on_the_same_lattice():
    window = GRID.window((26.05, 35.04, 26.2, 35.21))
    assert window.bounds == (26.04, 35.04, 26.2, 35.24)


def test_swapped_bounds_give_no_grid():
    with pytest.raises(InputError, match="west, south, east, north"):
        Grid.covering((31, 35, 26, 41), 0.04)


@given(st.decimals(-2, 9, places=2))
def test_magnitudes_are_binned_as_decimals_with_halves_up(magnitude):
    expected = (magnitude * 10 + Decimal("0.5")).to_integral_value(ROUND_FLOOR)
    assert magnitude_bins(float(magnitude)) == expected
