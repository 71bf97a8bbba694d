"""Run by benchmarks/hazard.py in OpenQuake's own environment. JSON in, JSON out."""

import json
import resource
import sys
import time

from openquake.hazardlib import geo, mfd, pmf, scalerel, site, source, tom, valid
from openquake.hazardlib.calc.filters import IntegrationDistance, SourceFilter
from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves

job = json.load(sys.stdin)
region = "Active Shallow Crust"
outline = geo.Polygon([geo.Point(*corner) for corner in ((27, 37), (29, 37), (29, 39), (27, 39))])


def curves(places: list[list[float]], spacing_km: float) -> list[list[float]]:
    area = source.AreaSource(
        "a",
        "a",
        region,
        mfd.TruncatedGRMFD(4.5, 7.5, 0.1, 4.5, 1.0),
        2.0,
        scalerel.WC1994(),
        1.5,
        tom.PoissonTOM(50),
        0,
        20,
        pmf.PMF([(1, geo.NodalPlane(90, 60, -90))]),
        pmf.PMF([(1, 10)]),
        outline,
        spacing_km,
    )
    sites = site.SiteCollection([site.Site(geo.Point(*each), vs30=760) for each in places])
    within = SourceFilter(sites, IntegrationDistance.new("200"))
    found = calc_hazard_curves(
        [area],
        within,
        {"PGA": job["levels"]},
        {region: valid.gsim("AkkarEtAlRjb2014")},
        truncation_level=3,
        investigation_time=50,
    )
    return list(found["PGA"].tolist())


curves([[28, 38]], 50)
start = time.process_time()
chances = curves(job["sites"], job["spacing_km"])
seconds, mesh = time.process_time() - start, outline.discretize(job["spacing_km"])
answer = {
    "seconds": seconds,
    "chances": chances,
    "lon": mesh.lons.tolist(),
    "lat": mesh.lats.tolist(),
}
print(json.dumps(answer | {"gb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20}))
