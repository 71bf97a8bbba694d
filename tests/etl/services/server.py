"""A loopback server that answers as each catalog service is documented to, and fails on request."""

import json
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests import samples
from tests.etl import forms


class Server(ThreadingHTTPServer):
    """`troubles` are met one a request; `asked` lists each request's period."""

    def __init__(self, events):
        super().__init__(("127.0.0.1", 0), Handler)
        self.events, self.limit, self.troubles, self.asked = events, None, [], []

    def url(self, service):
        return f"http://127.0.0.1:{self.server_port}/{service}"


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        url = urlsplit(self.path)
        self.given, (service, *method) = dict(parse_qsl(url.query)), url.path.strip("/").split("/")
        if service == "moved":
            return self.answer(302, "", Location=f"/afad?{url.query}")
        status, text = getattr(self, service)(*method)
        trouble = self.server.troubles.pop(0) if self.server.troubles else None
        if trouble == "dropped":
            return self.answer(
                200, text[: len(text) // 2], **{"Content-Length": str(len(text) + 99)}
            )
        if trouble == "busy":
            return self.answer(503, "Busy", **{"Retry-After": "0"})
        troubled = {
            "cut off": (200, text[: len(text) * 2 // 3]),
            "blank": (200, ""),
            "sorry": (
                200,
                "<html><body>Sorry, but your request cannot be processed at the present time</body></html>",
            ),
            "failing": (500, "Internal Server Error"),
            "forbidden": (403, "No"),
        }
        return self.answer(*troubled.get(trouble, (status, text)))

    def answer(self, status, text, **headers):
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(text.encode("cp1254"))

    def matching(self, start, end, limits):
        west, south, east, north, smallest = (
            float(self.given.get(key, -9)) for key in limits.split()
        )
        self.server.asked.append((start, end))
        return [
            e
            for e in self.server.events
            if start <= e[0] <= end
            and west <= e[1] <= east
            and south <= e[2] <= north
            and e[4] >= smallest
        ]

    def koeri(self):
        assert (
            len(self.given["bMont"]) == len(self.given["eDay"]) == 2
            and self.given["Tip"] == "Hepsi"
        )
        first, last = (
            datetime(*(int(self.given[end + part]) for part in ("Year", "Mont", "Day")))
            for end in "be"
        )
        found = self.matching(
            first, last + timedelta(days=1, microseconds=-1), "BoyMin EnMin BoyMax EnMax MAGMin"
        )
        rows = [
            samples.zeqdb_row(f"{t:%Y.%m.%d %X}.00", y, x, z, m, place="ŞİLE")
            for t, x, y, z, m in found[-(self.server.limit or 0) :]
        ]
        return (
            200,
            f"<html><body>Bulunan: {len(found)}<br>{'<br>'.join([samples.ZEQDB_HEADER, *rows])}<br>Liste sonu</body></html>",
        )

    def isc(self):
        def time(end):
            year, month, day, clock = (
                self.given[f"{end}_{part}"] for part in ("year", "month", "day", "time")
            )
            return datetime.fromisoformat(f"{year}-{month}-{day} {clock}")

        found = self.matching(
            time("start"), time("end"), "left_lon bot_lat right_lon top_lat min_mag"
        )[: self.server.limit]
        rows = "".join(
            f"{t:%y%j%H%M%S},ke,ISC,{t:%F,%X},{y},{x},{z},,ISK,ML,{m}\n" for t, x, y, z, m in found
        )
        header = "DATA_TYPE EVENT_CATALOGUE\nEVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n"
        body = f"{header}{rows}\nSTOP\n" if found else "Nothing: No events were found"
        return (
            200,
            f"<html><body><p>Sorry, the map cannot be drawn</p><pre>{body}</pre></body></html>",
        )

    def afad(self):
        period = (datetime.fromisoformat(self.given[key]) for key in ("start", "end"))
        found = self.matching(*period, "minlon minlat maxlon maxlat minmag")[
            int(self.given.get("offset", 0)) :
        ]
        return 200, json.dumps(
            forms.afad_records(found[: self.server.limit or int(self.given["limit"])])
        )

    def fdsn(self, method):
        period = (datetime.fromisoformat(self.given[key]) for key in ("starttime", "endtime"))
        found = self.matching(
            *period, "minlongitude minlatitude maxlongitude maxlatitude minmagnitude"
        )
        if method == "count":
            return 200, str(len(found))
        if len(found) > (self.server.limit or 20_000):
            return 400, f"{len(found)} matching events exceeds search limit of {self.server.limit}."
        return (200, forms.quakeml(found)) if found else (204, "")
