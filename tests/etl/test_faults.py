import numpy as np
import pyproj
import pytest
import shapely

from quakegrid import InputError
from quakegrid.etl.layers.faults import read_faults
from tests.samples import write_geojson

LINE = shapely.LineString([(27, 38), (28, 38)])


@pytest.fixture
def faults(tmp_path):
    return lambda *features, **options: (
        read_faults(write_geojson(tmp_path / "f.json", features), **options).features
    )


def test_slip_rate_is_the_first_of_a_gem_tuple(faults):
    found = faults(
        *(({"net_slip_rate": rate}, LINE) for rate in ["(15.0,,)", "(2.5,1,4)", "(,1,4)", None])
    )
    assert [fault.slip_rate_mm_per_year for fault in found] == [15, 2.5, 2.5, None]


@pytest.mark.parametrize(
    ("given", "rake"),
    [
        ("(12,180,-156)", -168),
        ("(185,350,20)", 5),
        ("(272,265,280)", -88),
        ("(180,-170,170)", 180),
        ("-180", 180),
    ],
)
def test_rake_that_was_averaged_the_wrong_way_round_is_mended(faults, given, rake):
    assert faults(({"average_rake": given}, LINE))[0].rake == rake


def test_trace_is_turned_so_that_the_fault_dips_to_its_right(faults):
    south, north = faults(({"dip_dir": "S"}, LINE), ({"dip_dir": "NE"}, LINE))
    assert south.geometry.geoms[0] == LINE and north.geometry.geoms[0] == LINE.reverse()


def test_fault_in_two_catalogs_slips_once(faults):
    near, far = (shapely.LineString([(27, lat), (28, lat)]) for lat in (38.01, 39))
    features = [
        ({"catalog_name": name, "slip_rate": rate}, line)
        for name, rate, line in [("A", 5, LINE), ("B", 6, near), ("B", 1, far)]
    ]
    assert [fault.slip_rate_mm_per_year for fault in faults(*features)] == [5, None, 1]
    assert [fault.is_duplicate for fault in faults(*features, prefer=["B"])] == [True, False, False]


@pytest.mark.parametrize(("strike", "lat"), [(90, 38.1), (270, 38)])
def test_plane_gives_its_top_edge(faults, strike, lat):
    (fault,) = faults(({"strike": strike}, shapely.box(27, 38, 28, 38.1)))
    assert fault.geometry.geoms[0].coords[:] == [(27, lat), (28, lat)][:: 1 if strike == 90 else -1]


def test_value_that_is_not_a_number_is_refused_by_feature(faults):
    with pytest.raises(InputError, match='feature 2: "dip" is "steep"'):
        faults(({"dip": "60"}, LINE), ({"dip": "steep"}, LINE))


def test_top_edges_of_efsm20_have_its_own_lengths(reference):
    found = read_faults(reference / "data/faults/EFSM20_CF_PLD.geojson").features
    ratio = np.array(
        [
            pyproj.Geod(ellps="WGS84").geometry_length(f.geometry) / 1000 / f.attributes["length"]
            for f in found
        ]
    )
    assert len(found) == 1248 and np.abs(ratio - 1).max() < 0.03


def test_north_anatolian_fault_is_right_lateral_and_counted_once(reference):
    found = read_faults(reference / "data/faults/gem_gaf_marmara.geojson").features
    izmit = [
        f
        for f in found
        if not f.is_duplicate
        and f.geometry.intersects(shapely.LineString([(29.8, 40.6), (29.8, 40.9)]))
    ]
    assert len(izmit) == 1 and abs(izmit[0].rake) > 135
    assert not any(
        abs(f.rake) < 45
        for f in found
        if f.attributes["slip_type"].startswith("Dextral") and not f.is_duplicate
    )
