"""Two made-up earthquakes, written in each format."""

import json
from datetime import datetime

from tests.samples import ZEQDB_HEADER

# In UTC. The first is in a winter when Turkey was two hours ahead, the second in a summer of three.
EVENTS = [
    (datetime(2012, 1, 15, 22, 30, 5), 29.125, 39.25, 7.5, 4.1),
    (datetime(2012, 7, 20, 3, 4, 59), 27.5, 38.0625, 12.0, 3.2),
]

ZEQDB = f"""{ZEQDB_HEADER}
000001\t20120720030459\t2012.07.20\t03:04:59.00\t38.0625\t27.5000\t012.0\t3.2\t0.0\t3.2\t\t0.0\t0.0\tSm\tÇIĞLI (İZMİR)
000002\t20120115223005\t2012.01.15\t22:30:05.00\t39.2500\t29.1250\t007.5\t4.1\t0.0\t4.0\t4.1\t0.0\t0.0\tKe\tŞAPHANE (KÜTAHYA)
"""

LIST = """.....TÜRKİYE VE YAKIN ÇEVRESİNDEKİ SON DEPREMLER.....
Tarih      Saat      Enlem(N)  Boylam(E) Derinlik(km)  MD   ML   Mw    Yer                   Çözüm Niteliği
---------- --------  --------  -------   ----------    ------------    --------------        --------------
2012.07.20 06:04:59  38.0625   27.5000       12.0      -.-  3.2  -.-   CIGLI (IZMIR)         İlksel
2012.01.16 00:30:05  39.2500   29.1250        7.5      -.-  4.0  4.1   SAPHANE (KUTAHYA)     REVIZE01   (2012.01.16 00:30:05)
"""

ISC_CSV = """DATA_TYPE EVENT_CATALOGUE
ISC Bulletin
--EVENT--|-----ORIGIN (PRIME HYPOCENTRE)-----|------MAGNITUDES-----...
  EVENTID,{0}AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
      101,{1}ISC      ,2012-01-15,22:30:05.00, 39.2500,  29.1250,  7.5,      ,ISC      ,mb    , 3.9,GCMT     ,MW    , 4.1
      102,{1}ISK      ,2012-07-20,03:04:59.00, 38.0625,  27.5000, 12.0,TRUE  ,ATH      ,ML    , 3.4,ISK      ,MD    , 3.2,

STOP
Agencies whose data contributed
"""


def isf_origin(time, lat, lon, depth, author):
    return f"{time:<36}{lat:8.4f} {lon:9.4f}{depth:22.1f}{'':39}ke {author:<9} 1"


ISF = f"""DATA_TYPE EVENT IMS1.0
Event 101 Turkey
   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
{isf_origin("2012/01/15 22:30:05.00", 39.25, 29.125, 7.5, "ISC")}
 (#PRIME)
{isf_origin("2012/01/15 22:30:07.00", 39.3, 29.2, 10, "NEIC")}

Magnitude  Err Nsta Author      OrigID
mb     4.4          NEIC      1
mb     4.1 0.2   12 ISC       1

Sta     Dist  EvAz Phase        Time      TRes
ISK     1.81   2.0 Pn       22:30:36.0     0.1

Event 102 Turkey
   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
{isf_origin("2012/07/20 03:04:59.00", 38.0625, 27.5, 12, "ISK")}

Magnitude  Err Nsta Author      OrigID
MD     3.2          ISK       1

STOP
"""


def quakeml(events=EVENTS):
    def origin(name, time, lon, lat, depth):
        values = {
            "time": f"{time.isoformat()}Z",
            "longitude": lon,
            "latitude": lat,
            "depth": depth * 1000,
        }
        return (
            f'<origin publicID="{name}">'
            + "".join(f"<{k}><value>{v}</value></{k}>" for k, v in values.items())
            + "</origin>"
        )

    body = "\n".join(
        f'<event publicID="e{time:%y%m%d%H%M%S}"><pick><time><value>1999-01-01</value></time></pick>'
        f"{origin('old', time, lon + 1, lat, depth)}{origin('new', time, lon, lat, depth)}"
        f'<magnitude publicID="a"><mag><value>9</value></mag><type>Mw</type></magnitude>'
        f'<magnitude publicID="b"><mag><value>{size}</value></mag><type>ML</type></magnitude>'
        "<preferredOriginID>new</preferredOriginID><preferredMagnitudeID>b</preferredMagnitudeID></event>"
        for time, lon, lat, depth, size in events
    )
    return f'<?xml version="1.0"?>\n<q:quakeml xmlns="b" xmlns:q="q"><eventParameters>\n{body}\n</eventParameters></q:quakeml>\n'


def afad_records(events=EVENTS):
    return [
        {
            "eventID": f"{time:%j%H%M%S%y}",
            "date": time.isoformat(),
            "latitude": str(lat),
            "longitude": str(lon),
        }
        | {
            "depth": str(depth),
            "type": "ML",
            "magnitude": str(size),
            "location": None,
            "isEventUpdate": False,
            "lastUpdateDate": None,
        }
        for time, lon, lat, depth, size in events
    ]


def table(header, row):
    return (
        "\n".join(
            [
                header,
                *(
                    row.format(t=t, x=x, y=y, z=z, m=m, n=n)
                    for n, (t, x, y, z, m) in enumerate(EVENTS)
                ),
            ]
        )
        + "\n"
    )


def ndk(time, lon, lat, depth, size):
    return (
        f"PDE  {time:%Y/%m/%d %H:%M:%S}.0 {lat} {lon} {depth} 0.0 0.0 TURKEY\nC1A B: 1\n"
        f"CENTROID:      2.8 0.2  36.84 0.01   27.87 0.02  15.1  0.4 FREE\n20 1.0\n"
        f"V10{10 ** (1.5 * size + 16.1 - 20):53.2f} 110 45  -63 255 51 -114\n"
    )


USGS_FEATURES = [
    {
        "type": "Feature",
        "id": f"us{n}",
        "properties": {
            "mag": m,
            "magType": "mb",
            "net": "us",
            "status": "reviewed",
            "type": "earthquake",
        }
        | dict.fromkeys(
            ("time", "updated"), int((t - datetime(1970, 1, 1)).total_seconds() * 1000)
        ),
        "geometry": {"type": "Point", "coordinates": [x, y, z]},
    }
    for n, (t, x, y, z, m) in enumerate(EVENTS)
]

GEM = "#  date , lat , lon , smajax, sminax, strike, q , depth , unc , q , mw , unc , q , s , mo , fac, mo_auth , mpp , mpr , mrr , mrt , mtp , mtt ,{}eventid"
GEM_ROW = " {t} , {y} , {x} ,,,, A , {z} , 3 , A , {m} , 0.2 , A , d ,,,,,,,,,,"

FORMS = {
    "KOERI zeqdb export": [
        ZEQDB,
        "<html><body>Bulunan: 2<br>"
        + ZEQDB.replace("\n", "<br>")
        + "Liste sonu<p>Footer 2012</body></html>",
    ],
    "KOERI last-events list": [
        LIST,
        f"<html><title>Son</title><pre>{LIST}</pre>Sitemizde yayımlanan</html>",
    ],
    "KOERI zeqmap list": [
        "Oluş zamanı\tEnlem\tBoylam\tDer\tMag\tYer\n2012.07.20 06:04:59\t38.0625\t27.5\t 12.0 \t3.2 \tA   İlksel\t\n"
        "2012.01.16 00:30:05\t39.25\t29.125\t  7.5 \t4.1 \tB  İlksel\t\n"
    ],
    "KOERI monthly feed": [
        '<?xml version="1.0" encoding="UTF-8"?><eqlist>\n'
        '<earhquake name="2012.01.16 00-30-05" lokasyon="A & B" lat="39.25" lng="29.125" mag="4.1" Depth=" 7.5"/>\n'
        '<earhquake name="2012.07.20 06:04:59" lokasyon="Ç" lat="38.0625" lng="27. 5" mag="3.2" Depth="12"/></eqlist>'
    ],
    "ISC Bulletin CSV": [
        ISC_CSV.format("", ""),
        f"<html><pre>{ISC_CSV.format('TYPE,', 'ke,')}</pre></html>",
    ],
    "ISF bulletin": [ISF],
    "ISC-GEM catalogue": [
        table("# Title\n#\n" + GEM.format(""), GEM_ROW + "{n}"),
        table(GEM.format("str1,dip1,rake1,str2,dip2,rake2,type,"), GEM_ROW + ",,,,,,DC,{n}"),
    ],
    "AFAD export": [
        table(
            "Date,Longitude,Latitude,Depth,Rms,Type,Magnitude,Location,EventID",
            '"{t:%d/%m/%Y %X}",{x},{y},{z},0.3,"MW",{m},"A, B",{n}',
        )
    ],
    "AFAD export in the old layout": [
        table(
            "No,Zaman (UTC),Enlem,Boylam,Derinlik,Sabit Derinlik,Tip,Büyüklük,Yer",
            "0,{t},{y},{x},{z},-,Ml,{m},-",
        )
    ],
    "AFAD API reply": [json.dumps(afad_records())],
    "QuakeML file": [quakeml()],
    "FDSN event text": [
        table(
            "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude|MagAuthor|EventLocationName",
            "{n}|{t:%FT%X}|{y}|{x}|{z}|A||||ML|{m}|A|Here, or there",
        )
        + "# The end\n"
    ],
    "USGS ComCat export": [
        table(
            "time,latitude,longitude,depth,mag,magType,net,id,updated,place,type,status",
            "{t:%FT%X}.000Z,{y},{x},{z},{m},mb,us,us{n},,A,earthquake,reviewed",
        ),
        json.dumps({"type": "FeatureCollection", "metadata": {}, "features": USGS_FEATURES}),
    ],
    "EMSC export": [
        table(
            "Date;Time UTC;Latitude;Longitude;Depth;Magnitude Type;Magnitude;Region Name;Eqid;",
            "{t:%F;%X};{y};{x};{z};ML;{m};A, B;{n};",
        )
    ],
    "hmtk catalog": [
        table(
            "eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude,sigmaMagnitude",
            "{n},{t:%Y,%m,%d,%H,%M,%S},{x},{y},{z},{m},0.1",
        )
    ],
    "CSEP catalog": [
        table("lon,lat,M,time_string,depth,catalog_id,event_id", "{x},{y},{m},{t:%FT%X},{z},-1,")
    ],
    "ZMAP catalog": [table("% A comment", "  {x} {y}  2012.3 {t:%m %d} {m} {z} {t:%H %M %S}")],
    "Global CMT catalog": ["".join(ndk(*event) for event in EVENTS)],
    "table": [
        table(
            "YIL;AY;GÜN;SAAT;DAKİKA;SANİYE;ENLEM;BOYLAM;DERİNLİK;BÜYÜKLÜK",
            "{t:%Y;%m;%d;%H;%M;%S};{y};{x};{z};{m}",
        ),
        table("Tarih (TS),Enlem,Boylam,Derinlik (km),ML", "{t:%FT%X}+00:00,{y},{x},{z},{m}"),
        table("time lat lon depth mag place", "{t} {y} {x} {z} {m} Near the sea"),
        "\n".join(
            json.dumps({"time": str(t), "lat": y, "lon": x, "depth_m": z * 1000, "mag": m})
            for t, x, y, z, m in EVENTS
        ),
        "<table><tr><th>Time<td>Lat</td><td>Lon</td></tr></table>".replace(
            "Time", "Time</th><th>Depth</th><th>Mag</th>"
        ).replace(
            "</table>",
            "".join(
                f"<tr>\n <td>{t}</td><td>{z}</td><td>{m}</td>\n<td>{y}</td><td>{x}</td></tr>"
                for t, x, y, z, m in EVENTS
            )
            + "</table>",
        ),
    ],
}
