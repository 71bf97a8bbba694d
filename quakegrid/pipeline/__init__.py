"""Whole jobs: running a study, filling the database, and rebuilding a study's files."""

from quakegrid.pipeline.jobs import export_study, load_catalog, run_catalog, run_study
from quakegrid.pipeline.run import Finished

__all__ = ["Finished", "export_study", "load_catalog", "run_catalog", "run_study"]
