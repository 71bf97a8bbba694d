import psycopg
import pytest
from alembic import command as alembic

from quakegrid import InputError
from quakegrid.db import connection
from tests.samples import query


def test_migrations_build_the_tables_that_the_models_describe(database):
    config = connection.alembic_config()
    with connection.writing(connection.engine_for(database)) as transaction:
        config.attributes["connection"] = transaction
        alembic.check(config)
    assert query(database, "SELECT count(*) FROM quakegrid.zone_statistics") == [(0,)]


def test_database_from_a_newer_release_is_refused(database):
    query(database, "UPDATE quakegrid_store.alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="newer quakegrid"), connection.database(database):
        pass


def test_server_without_postgis_is_refused_and_left_as_it_was(new_database):
    with new_database("template0") as url:
        # This database now reports no extensions, as a server without PostGIS's files does.
        query(
            url,
            """SET allow_system_table_mods = on;
            CREATE OR REPLACE VIEW pg_catalog.pg_available_extensions AS
            SELECT name, default_version, NULL::text COLLATE "C" AS installed_version, comment
            FROM pg_available_extensions() WHERE name NOT LIKE 'postgis%'""",
        )
        with pytest.raises(InputError, match="has no PostGIS.*Install"), connection.database(url):
            pass
        assert query(url, "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'quakegrid%'") == []


def test_postgis_may_live_in_a_schema_of_its_own(new_database):
    with new_database("template0") as url:
        query(url, "CREATE SCHEMA gis; CREATE EXTENSION postgis_raster SCHEMA gis CASCADE")
        with (
            connection.database(url),
            pytest.raises(psycopg.errors.UndefinedObject, match="no raster"),
        ):
            query(url, "SELECT quakegrid.value_at('none', 'b', 0, 0)")


def test_wrong_password_is_reported_without_being_repeated(database):
    url = psycopg.conninfo.make_conninfo(database, password="hunter2")
    with (
        pytest.raises(InputError, match="password authentication failed") as error,
        connection.database(url),
    ):
        pass
    assert "hunter2" not in str(error.value)
