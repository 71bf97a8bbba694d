"""The private tables."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry, Raster
from sqlalchemy.dialects.postgresql import JSONB

revision = "0001"
down_revision = None

STORE = "quakegrid_store"


def upgrade() -> None:
    op.create_table(
        "catalog",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("of_study", sa.Boolean(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("first_event_id", sa.BigInteger(), nullable=False),
        sa.Column("events", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="catalog_key"),
        sa.UniqueConstraint(
            "name", "of_study", "digest", name="catalog_name_of_study_digest_unique"
        ),
        schema=STORE,
        comment="Files merged in one way. It never changes, so that runs can refer to it",
    )
    op.create_table(
        "event",
        sa.Column("id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("catalog_id", sa.Integer(), nullable=False),
        sa.Column("solution_id", sa.BigInteger(), nullable=False),
        sa.Column("magnitude", sa.Double()),
        sa.Column("magnitude_type", sa.Text()),
        sa.Column("magnitude_error", sa.Double()),
        sa.Column("magnitude_method", sa.Text()),
        sa.PrimaryKeyConstraint("id", name="event_key"),
        schema=STORE,
        comment="An earthquake of a catalog, with its preferred solution. Ids follow time",
    )
    op.create_index("event_solution_id_index", "event", ["solution_id"], schema=STORE)
    op.create_table(
        "file",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column(
            "digest", sa.Text(), nullable=False, comment="Of the file and of what was read from it"
        ),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("description", JSONB(), nullable=False),
        sa.Column("first_solution_id", sa.BigInteger()),
        sa.Column("solutions", sa.Integer()),
        sa.Column(
            "loaded", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.PrimaryKeyConstraint("id", name="file_key"),
        sa.UniqueConstraint("digest", name="file_digest_unique"),
        schema=STORE,
        comment="An input file, read in one way",
    )
    op.create_table(
        "other_solution",
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("solution_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("event_id", "solution_id", name="other_solution_key"),
        schema=STORE,
        comment="An event's solutions besides the preferred one",
    )
    op.create_table(
        "reader",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("password", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="reader_key"),
        schema=STORE,
        comment="A read-only role that quakegrid made, so that its URL can be printed again",
    )
    op.create_table(
        "run_event",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("cluster_id", sa.BigInteger(), nullable=False),
        sa.Column("is_mainshock", sa.Boolean(), nullable=False),
        sa.Column("background_probability", sa.Double()),
        sa.Column("is_probable_blast", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="run_event_key"),
        sa.UniqueConstraint("run_id", "event_id", name="run_event_run_id_event_id_unique"),
        schema=STORE,
        comment="An event that a run selected",
    )
    op.create_table(
        "run_zone_event",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("zone", sa.Text(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="run_zone_event_key"),
        schema=STORE,
        comment="A selected event in a zone",
    )
    op.create_index(
        "run_zone_event_run_id_zone_index", "run_zone_event", ["run_id", "zone"], schema=STORE
    )
    op.create_table(
        "solution",
        sa.Column("id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.BigInteger(), nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("depth_km", sa.Double()),
        sa.Column("magnitude", sa.Double()),
        sa.Column("magnitude_type", sa.Text()),
        sa.Column("magnitude_error", sa.Double()),
        sa.Column("event_type", sa.Text()),
        sa.Column("source_id", sa.Text()),
        sa.Column("place", sa.Text()),
        sa.Column("agency", sa.Text()),
        sa.Column("is_preliminary", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("updated", sa.DateTime(timezone=True)),
        sa.Column("is_prime", sa.Boolean(), nullable=False),
        sa.Column(
            "magnitudes",
            sa.Text(),
            nullable=False,
            comment="JSON, kept as text since that loads faster",
        ),
        sa.Column("extra", JSONB()),
        sa.Column(
            "geom",
            Geometry(geometry_type="POINT", srid=4326, spatial_index=False),
            sa.Computed("st_setsrid(st_makepoint(lon, lat), 4326)", persisted=True),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id", name="solution_key"),
        schema=STORE,
        comment="An event as one file gives it, with every reported magnitude",
    )
    op.create_index(
        "solution_geom_index", "solution", ["geom"], schema=STORE, postgresql_using="gist"
    )
    op.create_table(
        "catalog_file",
        sa.Column("catalog_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["catalog_id"],
            ["quakegrid_store.catalog.id"],
            name="catalog_file_catalog_id_parent",
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["quakegrid_store.file.id"], name="catalog_file_file_id_parent"
        ),
        sa.PrimaryKeyConstraint("catalog_id", "position", name="catalog_file_key"),
        schema=STORE,
        comment="A catalog's files, most trusted first",
    )
    op.create_table(
        "fault",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("slip_rate_mm_per_year", sa.Double()),
        sa.Column("dip", sa.Double()),
        sa.Column("rake", sa.Double()),
        sa.Column("top_km", sa.Double()),
        sa.Column("bottom_km", sa.Double()),
        sa.Column("is_duplicate", sa.Boolean(), nullable=False),
        sa.Column("attributes", JSONB(), nullable=False),
        sa.Column(
            "geom",
            Geometry(geometry_type="MULTILINESTRING", srid=4326, spatial_index=False),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["file_id"],
            ["quakegrid_store.file.id"],
            name="fault_file_id_parent",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="fault_key"),
        schema=STORE,
        comment="A fault's trace",
    )
    op.create_index("fault_file_id_index", "fault", ["file_id"], schema=STORE)
    op.create_index("fault_geom_index", "fault", ["geom"], schema=STORE, postgresql_using="gist")
    op.create_table(
        "rejected_row",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.BigInteger(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["file_id"],
            ["quakegrid_store.file.id"],
            name="rejected_row_file_id_parent",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="rejected_row_key"),
        schema=STORE,
        comment="A row of a file that could not be used",
    )
    op.create_index("rejected_row_file_id_index", "rejected_row", ["file_id"], schema=STORE)
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("study", sa.Text(), nullable=False),
        sa.Column("catalog_id", sa.Integer(), nullable=False),
        sa.Column("zones_file_id", sa.Integer()),
        sa.Column("faults_file_id", sa.Integer()),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("finished", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "region",
            Geometry(geometry_type="MULTIPOLYGON", srid=4326, spatial_index=False),
            nullable=False,
        ),
        sa.Column(
            "record",
            sa.JSON(),
            nullable=False,
            comment="Settings, input checksums, seed and versions",
        ),
        sa.ForeignKeyConstraint(
            ["catalog_id"], ["quakegrid_store.catalog.id"], name="run_catalog_id_parent"
        ),
        sa.ForeignKeyConstraint(
            ["faults_file_id"], ["quakegrid_store.file.id"], name="run_faults_file_id_parent"
        ),
        sa.ForeignKeyConstraint(
            ["zones_file_id"], ["quakegrid_store.file.id"], name="run_zones_file_id_parent"
        ),
        sa.PrimaryKeyConstraint("id", name="run_key"),
        schema=STORE,
        comment="A finished run. It is written with all its results in one transaction",
    )
    op.create_index("run_study_index", "run", ["study"], schema=STORE)
    op.create_table(
        "zone",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("attributes", JSONB(), nullable=False),
        sa.Column(
            "geom",
            Geometry(geometry_type="MULTIPOLYGON", srid=4326, spatial_index=False),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["quakegrid_store.file.id"], name="zone_file_id_parent", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="zone_key"),
        sa.UniqueConstraint("file_id", "name", name="zone_file_id_name_unique"),
        schema=STORE,
        comment="A source zone",
    )
    op.create_table(
        "result",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("zone", sa.Text()),
        sa.Column("description", JSONB(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["quakegrid_store.run.id"], name="result_run_id_parent", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="result_key"),
        sa.UniqueConstraint("run_id", "name", "zone", name="result_run_id_name_zone_unique"),
        schema=STORE,
        comment="A raster, vector layer or table, with what it says of itself",
    )
    op.create_table(
        "result_row",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("attributes", JSONB(), nullable=False),
        sa.Column("geom", Geometry(srid=4326, spatial_index=False)),
        sa.ForeignKeyConstraint(
            ["result_id"],
            ["quakegrid_store.result.id"],
            name="result_row_result_id_parent",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="result_row_key"),
        schema=STORE,
        comment="A row of a vector layer or table",
    )
    op.create_index("result_row_result_id_index", "result_row", ["result_id"], schema=STORE)
    op.create_table(
        "result_tile",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("first_row", sa.Integer(), nullable=False),
        sa.Column("first_column", sa.Integer(), nullable=False),
        sa.Column("rast", Raster(spatial_index=False), nullable=False),
        sa.ForeignKeyConstraint(
            ["result_id"],
            ["quakegrid_store.result.id"],
            name="result_tile_result_id_parent",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("result_id", "first_row", "first_column", name="result_tile_key"),
        schema=STORE,
        comment="A square of a raster, so that a query for one point reads little",
    )
    # Testing a point against a compressed polygon is ten times as slow.
    op.execute(f"ALTER TABLE {STORE}.zone ALTER geom SET STORAGE EXTERNAL")
