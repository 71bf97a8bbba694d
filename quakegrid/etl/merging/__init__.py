"""One event for each earthquake, however many files and agencies report it."""

from quakegrid.etl.merging.merge import merge
from quakegrid.etl.merging.pairs import Windows

__all__ = ["Windows", "merge"]
