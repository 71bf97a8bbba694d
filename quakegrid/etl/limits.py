"""How large an input may be. docs/limits.md states them."""

FILE_BYTES = 4 * 2**30
"""Of a file that is streamed, or of an archive, when unpacked."""
BYTES_AT_ONCE = 2**29
"""Of a file that is held whole: JSON, a web page, a workbook, a packed archive, a pipe."""
ARCHIVE_DEPTH, ARCHIVE_MEMBERS = 4, 10_000
LINES, LINE_CHARACTERS = 20_000_000, 2**16
UNUSABLE_ROWS, ROWS_AT_ONE_TIME = 500_000, 3000
VALUES = 50_000_000
"""In a JSON file, a sheet or a source model."""
XML_DEPTH, XML_EVENT_CHARACTERS, XML_EVENT_ELEMENTS = 50, 2**26, 200_000
