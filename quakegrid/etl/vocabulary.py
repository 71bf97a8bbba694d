"""One spelling for each magnitude scale and each kind of event."""

from quakegrid.model.text import fold

_SCALES = {fold(scale): scale for scale in ("Mw", "ML", "MD", "Ms", "mb", "xM")}

# The words are QuakeML's. The codes are KOERI's, the ISC's (IASPEI Seismic Format) and SCEDC's.
_EVENT_TYPES = {
    code: word
    for word, codes in {
        "earthquake": "earthquake deprem ke se fe de eq le re",
        "quarry blast": "quarryblast quarry blast patlatma tasocagi sm km qb",
        "explosion": "explosion patlama kh sh kx sx ex",
        "nuclear explosion": "kn sn nt",
        "rock burst": "kr sr",
        "induced or triggered event": "ki si",
        "landslide": "ls",
        "sonic boom": "sonicboom",
        None: "uk null none unknown notreported bilinmiyor",
    }.items()
    for code in codes.split()
}


def magnitude_type(text: str) -> str:
    """
    >>> [magnitude_type(text) for text in ("MW", "ml", "Mb", "mB", "mww")]
    ['Mw', 'ML', 'mb', 'mB', 'mww']
    """
    return text if text == "mB" else _SCALES.get(fold(text), text)


def event_type(text: str) -> str | None:
    """
    >>> [event_type(text) for text in ("Ke", "Sm", "not reported", "Ice_Quake")]
    ['earthquake', 'quarry blast', None, 'ice quake']
    """
    return _EVENT_TYPES.get(fold(text), text.lower().replace("_", " "))
