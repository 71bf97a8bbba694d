"""A saved web page, as the text that a browser would show."""

import re
from html.parser import HTMLParser

from quakegrid.etl.document import Document

_LOOKS_LIKE_A_PAGE = re.compile(r"<(!doctype html|html|body|pre|br|table)\b", re.IGNORECASE)
_BREAKS = {"br", "p", "div", "tr", "pre", "hr", "li", "table", "h1", "h2", "h3", "h4"}
_HIDDEN = {"script", "style", "title"}


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.hidden = self.in_table_row = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.hidden |= tag in _HIDDEN
        if tag in _BREAKS:
            self.in_table_row = tag == "tr"
            self.parts.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self.hidden &= tag not in _HIDDEN
        if tag in ("td", "th"):
            self.parts.append("\t")
        elif tag in _BREAKS:
            self.in_table_row = False
            self.parts.append("\n")

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            # Between a row's cells, line breaks and indents are only the page's own layout.
            self.parts.append(re.sub(r"(?<!\s)\s*\n\s*", "", data) if self.in_table_row else data)


def is_page(document: Document) -> bool:
    opening = document.opening.lstrip()
    if opening.startswith(("{", "[")) or re.search(r"<(\w+:)?quakeml\b|<kml\b", opening[:2000]):
        return False
    return bool(_LOOKS_LIKE_A_PAGE.search(opening if opening.startswith("<") else opening[:200]))


def as_shown(document: Document) -> Document:
    parser = _Text()
    parser.feed(document.text())
    # What follows a tag that never ends is still unparsed, and would take quadratic time.
    if parser.rawdata.count("<") > 100:
        raise document.error(
            "a tag or comment of this web page never ends. Save the page again.", parser.getpos()[0]
        )
    parser.close()
    lines = "".join(parser.parts).replace("\xa0", " ").split("\n")
    return document.with_lines(line for line in lines if line.strip())
