import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from quakegrid import InputError
from quakegrid.etl.layers.zones import read_zones
from tests.samples import write_geojson

SQUARE = shapely.box(27, 38, 27.05, 38.05)


def write_layer(path, shape, crs, **options):
    names = [np.array(["Gediz Grabeni ş"], dtype=object)]
    pyogrio.raw.write(
        path,
        shapely.to_wkb([shape]),
        names,
        ["Ad"],
        geometry_type=shape.geom_type,
        crs=crs,
        **options,
    )
    return path


@pytest.mark.parametrize("name", ["zones.gpkg", "zones.shp", "zones.fgb", "zones.geojson"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32635", "EPSG:5253"])
def test_zone_is_the_same_from_any_format_and_crs(tmp_path, name, crs):
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    path = write_layer(tmp_path / name, shapely.transform(SQUARE, move, interleaved=False), crs)
    (zone,) = read_zones(path).features
    assert zone.name == "Gediz Grabeni ş"
    assert zone.geometry.hausdorff_distance(SQUARE) < 1e-6


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_layer_without_a_crs_is_refused_until_one_is_given(tmp_path):
    path = write_layer(tmp_path / "zones.shp", SQUARE, None)
    with pytest.raises(InputError, match=r"zones\.shp: the layer has no CRS.*crs = "):
        read_zones(path)
    assert read_zones(path, crs="EPSG:4326").features[0].geometry.equals(SQUARE)


def test_file_with_several_layers_needs_one_named(tmp_path):
    for layer in ("old", "new"):
        path = write_layer(tmp_path / "zones.gpkg", SQUARE, "EPSG:4326", layer=layer)
    with pytest.raises(InputError, match="one of: old, new"):
        read_zones(path)
    assert len(read_zones(path, layer="new").features) == 1


@pytest.mark.parametrize(
    ("second", "shape", "message"),
    [
        (
            "B",
            shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]),
            r"not a valid polygon: Self-intersection\[0.5 0.5\]",
        ),
        ("B", shapely.Point(0, 0), "is a Point"),
        ("B", None, "has no geometry"),
        ("A", SQUARE, 'also named "A"'),
        ("all", SQUARE, "stands for the whole region"),
        (None, SQUARE, "is empty"),
    ],
)
def test_bad_zone_is_refused_by_its_number(tmp_path, second, shape, message):
    path = write_geojson(
        tmp_path / "zones.json", [({"name": "A"}, SQUARE), ({"name": second}, shape)]
    )
    with pytest.raises(InputError, match=rf"zones\.json, feature 2: .*{message}"):
        read_zones(path, name="name")


def test_projected_coordinates_that_claim_to_be_degrees_are_refused(tmp_path):
    path = write_geojson(tmp_path / "zones.json", [({}, shapely.box(5e5, 42e5, 6e5, 43e5))])
    with pytest.raises(InputError, match="not on Earth"):
        read_zones(path)


def test_misspelt_field_gets_a_suggestion(tmp_path):
    path = write_geojson(tmp_path / "zones.json", [({"zone_name": "A"}, SQUARE)])
    with pytest.raises(InputError, match='Did you mean "zone_name"'):
        read_zones(path, name="zone_nme")
