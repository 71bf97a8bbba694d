"""The public schema: views and functions."""

from pathlib import Path

from alembic import op

from quakegrid.db.copy import driver

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for part in ("views", "functions"):
        script = Path(__file__).with_name(f"0002_{part}.sql").read_text("utf-8")
        driver(op.get_bind()).execute(script)
