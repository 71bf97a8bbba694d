"""Dates and times as catalogs write them, turned into UTC."""

import re
from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from quakegrid.errors import InputError
from quakegrid.etl.document import Document
from quakegrid.etl.format import DateOrder

_MONTHS = {
    name: str(number)
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "oca şub mar nis may haz tem ağu eyl eki kas ara",
    )
    for number, name in enumerate(names.split(), 1)
}
_PATTERN = (
    r"(?i)^(?:(?<a>[0-9]{1,4})[-./ ](?<b>[0-9]{1,2}|\p{L}{3,9})[-./ ](?<c>[0-9]{1,4})"
    r"|(?<packed>[0-9]{8}))"
    r"(?:[T\s,]+(?<hour>[0-9]{1,2})[-:.](?<minute>[0-9]{1,2})"
    r"(?:[-:.](?<second>[0-9]{1,2}(?:[.,][0-9]*)?))?\s*(?<half>[AP]M)?)?"
    r"\s*(?<zone>Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_MINUTES_AND_SECONDS = r"\s([0-9]{1,2}:[0-9]{2}[.,][0-9]+)$"
_SERIAL = r"^([0-9]{5}(?:[.,][0-9]+)?)( .*)?$"
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d{1,2})(?::?(\d\d))?")
_RESAVED = "A spreadsheet has probably re-saved this file; use the original export."
_HOUR = pl.duration(hours=1)


def local_to_utc(local: pl.Expr, zone: str) -> pl.Expr:
    """Wall-clock times in a zone such as Europe/Istanbul or +03:00, as UTC.

    The hour that summer time skips or repeats is read by the clock in force before the change.
    """
    if offset := _OFFSET.fullmatch(zone.upper()):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        return local - pl.duration(minutes=minutes if offset[1] == "+" else -minutes)
    if zone.upper() == "UTC":
        return local

    def convert(time: pl.Expr) -> pl.Expr:
        aware = time.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        return aware.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    return pl.coalesce(convert(local), convert(local - _HOUR) + _HOUR)


def check_time_zone(zone: str) -> str:
    try:
        pl.select(local_to_utc(pl.datetime(2000, 1, 1), zone))
    except pl.exceptions.PolarsError:
        zone_known = False
    else:
        offset = _OFFSET.fullmatch(zone.upper())
        zone_known = bool(zone) and (offset is None or int(offset[2]) <= 14)
    if not zone_known:
        raise InputError(f'"{zone}" is not a time zone. Use "UTC", "Europe/Istanbul" or "+03:00".')
    return zone


@dataclass
class TimeParser:
    """Reads one file's times, batch by batch, and remembers what they showed.

    `date_order` is the user's word, and `usual_order` the format's habit, which the dates
    themselves may overrule.
    """

    document: Document
    zone: str
    date_order: DateOrder | None
    usual_order: DateOrder | None
    seen: Counter[str] = field(default_factory=Counter)

    def parse(self, rows: pl.DataFrame) -> pl.Series:
        """The UTC time of each row's `time`, or null where it is not a time."""
        self._refuse_lost_hours(rows)
        if serials := rows["time"].str.contains(_SERIAL).sum():
            self.seen["serial"] += int(serials)
            rows = rows.with_columns(time=_from_serial(pl.col("time")))
        # This pattern is the slowest part of reading a file. In slices, it runs on every core.
        slices = [rows.clear(), *rows.iter_slices(5000)]
        groups = pl.col("time").str.extract_groups(_PATTERN).alias("p")
        parts = (
            pl.concat(each.lazy().select("line", "time", groups) for each in slices)
            .collect()
            .rechunk()
        )
        parts = self._with_date(parts.unnest("p")).with_columns(
            pl.col("hour", "minute").cast(pl.Int64),
            pl.col("second").str.replace(",", ".", literal=True).cast(pl.Float64),
        )
        self._refuse_one_hour(parts)
        hour, half = pl.col("hour"), pl.col("half").str.to_uppercase()
        hour = (
            pl.when(half.is_null())
            .then(hour)
            .when(hour <= 12)
            .then(hour % 12 + 12 * (half == "PM"))
            .otherwise(99)
        )
        minute, second = pl.col("minute").fill_null(0), pl.col("second").fill_null(0)
        clock = 3600 * hour.fill_null(0) + 60 * minute
        local = pl.when((minute <= 60) & (clock <= 86_400)).then(
            pl.col("date").cast(pl.Datetime("us"))
            + pl.duration(microseconds=clock * 10**6 + (second * 1e6).round().cast(pl.Int64))
        )
        parts = parts.with_columns(local=local).with_columns(
            utc=pl.when(pl.col("zone").is_null())
            .then(local_to_utc(pl.col("local"), self.zone))
            .otherwise(pl.col("local") - _stated_offset(pl.col("zone")))
        )
        self._count(parts.filter(pl.col("utc").is_not_null()))
        return parts["utc"]

    def _with_date(self, parts: pl.DataFrame) -> pl.DataFrame:
        packed, b = pl.col("packed"), pl.col("b")
        month = b.str.slice(0, 3).str.to_lowercase().replace(_MONTHS)
        parts = parts.with_columns(
            year_first=(pl.col("a").str.len_bytes() > 2) | packed.is_not_null(),
            year_last=pl.col("c").str.len_bytes() > 2,
            named=b.str.len_chars() > 2,
            a=pl.coalesce("a", packed.str.slice(0, 4)).cast(pl.Int32),
            b=pl.coalesce(month, packed.str.slice(4, 2)).cast(pl.Int32, strict=False),
            c=pl.coalesce("c", packed.str.slice(6, 2)).cast(pl.Int32),
        )
        a, b, c, year_first = pl.col("a"), pl.col("b"), pl.col("c"), pl.col("year_first")
        self._settle_order(parts.filter(~year_first & pl.col("year_last") & ~pl.col("named")))
        swapped = pl.lit(self.date_order == "month-first") & ~year_first & ~pl.col("named")
        year = pl.when(year_first).then(a).when("year_last").then(c)
        month = pl.when(swapped).then(a).otherwise(b)
        day = pl.when(year_first).then(c).when(swapped).then(b).otherwise(a)
        plausible = (year > 0) & month.is_between(1, 12) & day.is_between(1, 31)
        date = pl.date(year, month.clip(1, 12), 1) + pl.duration(days=day - 1)
        return parts.with_columns(date=pl.when(plausible & (date.dt.day() == day)).then(date))

    def _settle_order(self, year_last: pl.DataFrame) -> None:
        if self.date_order or year_last.is_empty():
            return
        days = year_last.filter(pl.col("a").is_between(13, 31) & (pl.col("b") <= 12))
        months = year_last.filter(pl.col("b").is_between(13, 31) & (pl.col("a") <= 12))
        remedy = 'Say which with --date-order, or date_order = "day-first" or "month-first" in the study.'
        if days.height and months.height:
            raise self.document.error(
                f'"{days["time"][0]}" has the day first, but "{months["time"][0]}" on line '
                f"{months['line'][0]} has the month first. {_RESAVED}",
                days["line"][0],
            )
        unclear = year_last.filter(pl.col("a") != pl.col("b"))
        if days.height or months.height:
            self.date_order = "day-first" if days.height else "month-first"
        elif self.usual_order is None and unclear.height:
            raise self.document.error(
                f'"{unclear["time"][0]}" could be day-first or month-first, and no other date in '
                f"the file settles it. {remedy}",
                unclear["line"][0],
            )
        self.seen["year last"] += year_last.height

    def _refuse_lost_hours(self, rows: pl.DataFrame) -> None:
        time = pl.col("time").str
        lost = rows.filter(time.contains(_MINUTES_AND_SECONDS)).select(
            "line", time.extract(_MINUTES_AND_SECONDS)
        )
        if lost.height > rows.height / 10:
            message = f'the time "{lost["time"][0]}" has no hour. {_RESAVED}'
            raise self.document.error(message, lost["line"][0])

    def _refuse_one_hour(self, parts: pl.DataFrame) -> None:
        timed = parts.filter(pl.col("minute") > 0)
        midnight = (pl.col("hour") == 0) | ((pl.col("hour") == 12) & pl.col("half").is_not_null())
        in_first_hour = timed.filter(
            midnight & (pl.col("half").str.to_uppercase() == "AM").fill_null(True)
        )
        # A few events can all fall in one hour by chance, but hardly in a file that writes AM.
        days_enough = 3 if in_first_hour["half"].is_not_null().any() else 8
        if timed["date"].n_unique() >= days_enough and in_first_hour.height > 0.9 * timed.height:
            raise self.document.error(
                f'the hours are lost: "{in_first_hour["time"][0]}" and {in_first_hour.height - 1:,} '
                f"other times all lie in the hour after midnight. {_RESAVED}",
                in_first_hour["line"][0],
            )

    def _count(self, parts: pl.DataFrame) -> None:
        unzoned = pl.col("zone").is_null()
        shift = local_to_utc(pl.col("local") + _HOUR, self.zone) - pl.col("utc")
        counts = parts.select(
            unzoned=unzoned.sum(),
            overflowing=((pl.col("second") >= 60) | (pl.col("minute") == 60)).sum(),
            untimed=pl.col("hour").is_null().sum(),
            doubtful=(unzoned & (shift != _HOUR)).sum(),
        )
        self.seen.update(counts.row(0, named=True))


def _stated_offset(zone: pl.Expr) -> pl.Expr:
    digits = zone.str.replace_all(r"[^0-9]", "").str.pad_end(4, "0").cast(pl.Int64)
    sign = pl.when(zone.str.starts_with("-")).then(-1).otherwise(1)
    return pl.duration(minutes=sign * (60 * (digits // 100) + digits % 100))


def _from_serial(text: pl.Expr) -> pl.Expr:
    """A spreadsheet's count of days as a date, with whatever time of day follows it."""
    days = text.str.extract(_SERIAL, 1).str.replace(",", ".", literal=True).cast(pl.Float64)
    time = pl.datetime(1899, 12, 30) + pl.duration(milliseconds=(days * 86_400_000).round())
    with_clock = time.dt.to_string("%Y-%m-%d") + text.str.extract(_SERIAL, 2)
    return pl.coalesce(with_clock, time.dt.to_string("%Y-%m-%d %H:%M:%S%.f"), text)
