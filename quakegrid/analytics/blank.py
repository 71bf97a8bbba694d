"""Why a cell or a zone has no value."""

from enum import IntEnum


class Blank(IntEnum):
    """The codes of a raster's `blank_reason` band."""

    NONE = 0
    OUTSIDE = 1
    TOO_SPARSE = 2
    TOO_FEW = 3
    NO_MC = 4
    EQUAL_MAGNITUDES = 5
    NO_PAIR = 6
    NO_VARIANCE = 7
    NO_RANGE = 8
    NOT_RECORDED = 9
    NO_VS30 = 10
    OUT_OF_REACH = 11

    @property
    def reason(self) -> str:
        return _REASONS[self]


_REASONS = {
    Blank.NONE: "has a value",
    Blank.OUTSIDE: "outside the zone",
    Blank.TOO_SPARSE: "too few events within the largest sampling radius",
    Blank.TOO_FEW: "too few usable events",
    Blank.NO_MC: "no magnitude cut-off passes the completeness test",
    Blank.EQUAL_MAGNITUDES: "all usable magnitudes are equal",
    Blank.NO_PAIR: "no pair of events within the smallest radius",
    Blank.NO_VARIANCE: "the counts do not vary",
    Blank.NO_RANGE: "no range of distances has enough pairs without having most",
    Blank.NOT_RECORDED: "the network recorded less than half of the window",
    Blank.NO_VS30: "outside the Vs30 layer",
    Blank.OUT_OF_REACH: "beyond the distances or the levels of shaking that are computed",
}
