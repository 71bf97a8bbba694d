CREATE SCHEMA IF NOT EXISTS quakegrid;
COMMENT ON SCHEMA quakegrid IS 'Earthquake catalogs, and the latest finished run of each study.';

-- After SET quakegrid.run = 12, that run stands in for its study's latest in this session.
CREATE VIEW quakegrid_store.latest_run AS
SELECT * FROM quakegrid_store.run
WHERE id IN (
    SELECT coalesce(max(id) FILTER (WHERE id::text = current_setting('quakegrid.run', true)), max(id))
    FROM quakegrid_store.run GROUP BY study);

CREATE VIEW quakegrid_store.current_catalog AS
SELECT id, simulated, first_event_id, first_event_id + events - 1 AS last_event_id,
    CASE WHEN of_study AND name IN (SELECT name FROM quakegrid_store.catalog WHERE NOT of_study)
        THEN name || ' (study)' ELSE name END AS name
FROM quakegrid_store.catalog
WHERE NOT of_study OR id IN (SELECT catalog_id FROM quakegrid_store.latest_run);

CREATE VIEW quakegrid.events AS
SELECT e.id AS event_id, c.name AS catalog, s.time, s.lon, s.lat, s.depth_km,
    e.magnitude, e.magnitude_type, e.magnitude_error, e.magnitude_method, s.magnitudes::jsonb,
    s.event_type, s.place, s.agency, s.source_id, f.name AS file, s.line, s.extra,
    c.simulated, s.geom
FROM quakegrid_store.current_catalog c
JOIN quakegrid_store.event e
    ON e.catalog_id = c.id AND e.id BETWEEN c.first_event_id AND c.last_event_id
JOIN quakegrid_store.solution s ON s.id = e.solution_id
JOIN quakegrid_store.file f ON f.id = s.file_id;
COMMENT ON VIEW quakegrid.events IS
    'Every event of every loaded catalog, and of the catalog of each study''s latest run.';

CREATE VIEW quakegrid.solutions AS
SELECT e.catalog_id * 4294967296 + s.id AS fid, c.name AS catalog, e.id AS event_id, l.is_preferred,
    s.time, s.lon, s.lat, s.depth_km, s.magnitude, s.magnitude_type, s.magnitudes::jsonb, s.event_type,
    s.place, s.agency, s.is_preliminary, s.source_id, f.name AS file, s.line, s.extra, c.simulated, s.geom
FROM (SELECT id AS event_id, solution_id, true AS is_preferred FROM quakegrid_store.event
      UNION ALL SELECT event_id, solution_id, false FROM quakegrid_store.other_solution) l
JOIN quakegrid_store.event e ON e.id = l.event_id
JOIN quakegrid_store.current_catalog c ON c.id = e.catalog_id
JOIN quakegrid_store.solution s ON s.id = l.solution_id
JOIN quakegrid_store.file f ON f.id = s.file_id;
COMMENT ON VIEW quakegrid.solutions IS
    'Every solution that any file gives for each event, as it was reported.';

CREATE VIEW quakegrid.rejected_rows AS
SELECT c.id * 4294967296 + r.id AS fid, c.name AS catalog, f.name AS file, r.line, r.reason, r.text,
    NULL::geometry(Point, 4326) AS geom
FROM quakegrid_store.current_catalog c
JOIN quakegrid_store.catalog_file l ON l.catalog_id = c.id
JOIN quakegrid_store.file f ON f.id = l.file_id
JOIN quakegrid_store.rejected_row r ON r.file_id = f.id;
COMMENT ON VIEW quakegrid.rejected_rows IS 'The rows of each catalog''s files that could not be used. They have no place.';

CREATE VIEW quakegrid.zone_events AS
SELECT m.id AS fid, run.study, m.zone, m.event_id, s.time, s.lon, s.lat, s.depth_km, e.magnitude,
    r.cluster_id, r.is_mainshock, r.background_probability, r.is_probable_blast, run.simulated, s.geom
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.run_zone_event m ON m.run_id = run.id
JOIN quakegrid_store.run_event r ON r.run_id = m.run_id AND r.event_id = m.event_id
JOIN quakegrid_store.event e ON e.id = m.event_id
JOIN quakegrid_store.solution s ON s.id = e.solution_id;
COMMENT ON VIEW quakegrid.zone_events IS
    'The selected events in each zone, from each study''s latest run. Where zones overlap, an event has a row for each.';

CREATE VIEW quakegrid.study_events AS
SELECT r.id AS fid, run.study, r.event_id, s.time, s.lon, s.lat, s.depth_km, e.magnitude,
    r.cluster_id, r.is_mainshock, r.background_probability, r.is_probable_blast, run.simulated, s.geom
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.run_event r ON r.run_id = run.id
JOIN quakegrid_store.event e ON e.id = r.event_id
JOIN quakegrid_store.solution s ON s.id = e.solution_id;
COMMENT ON VIEW quakegrid.study_events IS
    'The events that each study''s latest run selected, once each, whether or not they lie in a zone.';

CREATE VIEW quakegrid.faults AS
SELECT t.id AS fid, regexp_replace(f.name, '\.[^.]*$', '') AS layer, t.name,
    t.slip_rate_mm_per_year, t.dip, t.rake, t.top_km, t.bottom_km, t.is_duplicate, t.attributes, t.geom
FROM quakegrid_store.fault t
JOIN quakegrid_store.file f ON f.id = t.file_id
WHERE f.id IN (SELECT faults_file_id FROM quakegrid_store.latest_run);
COMMENT ON VIEW quakegrid.faults IS 'Every fault, whole, in the files of each study''s latest run.';

CREATE VIEW quakegrid.studies AS
SELECT run.id AS run_id, run.study, c.name AS catalog, run.finished, run.record::jsonb,
    run.simulated, run.region AS geom
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.current_catalog c ON c.id = run.catalog_id;
COMMENT ON VIEW quakegrid.studies IS 'Each study''s latest run, with its region.';

CREATE VIEW quakegrid.study_faults AS
SELECT run.id * 4294967296 + t.id AS fid, run.study, t.name,
    t.slip_rate_mm_per_year, t.dip, t.rake, t.top_km, t.bottom_km, t.attributes,
    ST_Intersects(t.geom, run.region) AS is_in_region, t.geom
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.fault t ON t.file_id = run.faults_file_id AND NOT t.is_duplicate;
COMMENT ON VIEW quakegrid.study_faults IS 'The faults of each study''s latest run, whole and without duplicates.';

CREATE VIEW quakegrid.clusters AS
SELECT min(fid) AS fid, study, cluster_id, count(*) AS n_events, min(time) AS first_time, max(time) AS last_time,
    max(event_id) FILTER (WHERE is_mainshock) AS event_id, max(time) FILTER (WHERE is_mainshock) AS time,
    max(magnitude) AS magnitude, simulated,
    ST_SetSRID(ST_MakePoint(max(lon) FILTER (WHERE is_mainshock), max(lat) FILTER (WHERE is_mainshock)), 4326)
        ::geometry(Point, 4326) AS geom
FROM quakegrid.study_events GROUP BY study, simulated, cluster_id HAVING count(*) > 1;
COMMENT ON VIEW quakegrid.clusters IS 'Each cluster of two events or more, at its main shock.';

CREATE VIEW quakegrid.runs AS
SELECT id AS run_id, study, finished, id = max(id) OVER (PARTITION BY study) AS is_latest, record,
    simulated, region AS geom
FROM quakegrid_store.run;
COMMENT ON VIEW quakegrid.runs IS 'Every run. After SET quakegrid.run = ID, the other views show that one for its study.';

CREATE VIEW quakegrid.results AS
SELECT r.id AS result_id, r.run_id, run.study, r.kind, r.name, r.zone, r.description ->> 'title' AS title,
    r.description, run.region AS geom
FROM quakegrid_store.result r JOIN quakegrid_store.run run ON run.id = r.run_id;
COMMENT ON VIEW quakegrid.results IS 'Every raster, vector layer and table of every run.';
COMMENT ON COLUMN quakegrid.results.name IS 'The name of its file or view';
COMMENT ON COLUMN quakegrid.results.zone IS 'For a raster of one zone, its name';

CREATE VIEW quakegrid.result_rows AS
SELECT id AS fid, result_id, attributes, geom FROM quakegrid_store.result_row;
COMMENT ON VIEW quakegrid.result_rows IS 'The rows of every run''s tables and vector layers.';
COMMENT ON COLUMN quakegrid.result_rows.attributes IS 'The row''s columns';

CREATE VIEW quakegrid.raster_tiles AS
SELECT t.result_id * 4294967296 + t.first_row / 64 * 65536 + t.first_column / 64 AS fid, t.result_id,
    run.study, r.name AS raster, r.zone, run.id IN (SELECT id FROM quakegrid_store.latest_run) AS is_latest,
    t.first_row, t.first_column, t.rast, ST_Envelope(t.rast)::geometry(Polygon, 4326) AS geom
FROM quakegrid_store.result_tile t
JOIN quakegrid_store.result r ON r.id = t.result_id
JOIN quakegrid_store.run run ON run.id = r.run_id;
COMMENT ON VIEW quakegrid.raster_tiles IS 'Every run''s rasters, as PostGIS rasters of up to 64 by 64 cells.';

CREATE VIEW quakegrid.grid_cells AS
SELECT t.result_id * 4294967296 + (t.first_row + at.down) * (r.description #>> '{grid,columns}')::integer
        + t.first_column + at.across AS fid,
    run.study, r.name AS raster, cell.value, nullif(cell.second, 'NaN') AS second_band,
    corner.west + corner.size / 2 AS lon, corner.north - corner.size / 2 AS lat, run.simulated,
    ST_MakeEnvelope(corner.west, corner.north - corner.size, corner.west + corner.size, corner.north, 4326)
        ::geometry(Polygon, 4326) AS geom
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.result r ON r.run_id = run.id AND r.kind = 'raster' AND r.zone IS NULL
JOIN LATERAL (
    SELECT *, ST_Width(rast) AS width, ST_ScaleX(rast) AS size, ST_UpperLeftX(rast) AS x, ST_UpperLeftY(rast) AS y
    FROM quakegrid_store.result_tile WHERE result_id = r.id OFFSET 0) t ON true,
    unnest(ST_DumpValues(t.rast, 1, false), ST_DumpValues(t.rast, least(2, ST_NumBands(t.rast)), false))
        WITH ORDINALITY AS cell (value, second, n),
    LATERAL (SELECT (cell.n - 1) / t.width AS down, (cell.n - 1) % t.width AS across) at,
    LATERAL (SELECT t.x + at.across * t.size AS west, t.y - at.down * t.size AS north, t.size) corner
WHERE cell.value <> 'NaN';
COMMENT ON VIEW quakegrid.grid_cells IS 'Each cell that has a value, of each of the region''s rasters. Choose a study and a raster.';
COMMENT ON COLUMN quakegrid.grid_cells.lon IS 'Longitude of the cell''s centre (°E)';
COMMENT ON COLUMN quakegrid.grid_cells.lat IS 'Latitude of the cell''s centre (°N)';

-- Storing a run adds the table's other columns. These are here so that the view always exists.
CREATE VIEW quakegrid.zone_statistics AS
SELECT r.id AS fid, run.study, run.simulated,
    coalesce(z.geom, run.region)::geometry(MultiPolygon, 4326) AS geom,
    r.attributes ->> 'zone' AS zone,
    (r.attributes ->> 'n_events')::bigint AS n_events,
    (r.attributes ->> 'mc')::float8 AS mc,
    (r.attributes ->> 'b')::float8 AS b,
    (r.attributes ->> 'b_error')::float8 AS b_error,
    (r.attributes ->> 'a')::float8 AS a,
    (r.attributes ->> 'dc')::float8 AS dc,
    (r.attributes ->> 'dc_error')::float8 AS dc_error
FROM quakegrid_store.latest_run run
JOIN quakegrid_store.result result ON result.run_id = run.id AND result.name = 'zone_statistics'
JOIN quakegrid_store.result_row r ON r.result_id = result.id
LEFT JOIN quakegrid_store.zone z ON z.file_id = run.zones_file_id AND z.name = r.attributes ->> 'zone';
COMMENT ON VIEW quakegrid.zone_statistics IS 'Zone statistics, from each study''s latest run.';

-- A column means the same in every view that has it, so each is described once.
DO $$
DECLARE
    each record;
BEGIN
    FOR each IN
        SELECT table_name, column_name, comment
        FROM information_schema.columns JOIN (VALUES
            ('a', 'Gutenberg-Richter a for the whole period'),
            ('agency', 'Who located the event'),
            ('attributes', 'The columns of the source file'),
            ('b', 'Gutenberg-Richter b'),
            ('b_error', 'The standard error of b'),
            ('background_probability', 'The chance that no earlier event triggered it; from ETAS alone'),
            ('bottom_km', 'The depth of the bottom edge (km)'),
            ('catalog', 'The name that the catalog was loaded under, or the name of its study'),
            ('cluster_id', 'Shared by a main shock and its fore- and aftershocks'),
            ('dc', 'The correlation dimension'),
            ('dc_error', 'The standard error of Dc'),
            ('depth_km', 'Depth of the hypocentre (km); null if unknown'),
            ('description', 'What the result says of itself: its bands or columns, units, colours and cautions'),
            ('dip', 'The plane''s dip, to the right of the trace (°)'),
            ('event_id', 'The event''s key. It is unique across catalogs'),
            ('event_type', 'earthquake, quarry blast or another QuakeML type; null if not given'),
            ('extra', 'The other columns of the source file'),
            ('fid', 'A key for GIS programs'),
            ('file', 'The name of the source file'),
            ('finished', 'When the run finished'),
            ('first_column', 'The column of its north-west cell, from 0'),
            ('first_row', 'The row of its north-west cell, from 0'),
            ('first_time', 'The time of its first event'),
            ('geom', 'The geometry, on WGS 84'),
            ('is_duplicate', 'Whether it repeats a fault of another catalog in the file. If so, it has no slip rate'),
            ('is_latest', 'Whether it is of its study''s latest run'),
            ('is_in_region', 'Whether it reaches into the study''s region'),
            ('is_mainshock', 'Whether it is the largest event of its cluster'),
            ('is_preferred', 'Whether it is the solution that the event takes'),
            ('is_preliminary', 'Whether it is a quick or automatic solution'),
            ('is_probable_blast', 'Whether the time of day of its neighbours marks it as a quarry blast'),
            ('kind', 'raster, vector or table'),
            ('last_time', 'The time of its last event'),
            ('lat', 'Latitude of the epicentre (°N)'),
            ('layer', 'The name of the source file, without its extension'),
            ('line', 'The line or record in the source file'),
            ('lon', 'Longitude of the epicentre (°E)'),
            ('magnitude', 'The preferred magnitude; null if unknown'),
            ('magnitude_error', 'The standard deviation of the magnitude, where known'),
            ('magnitude_method', 'How the magnitude was obtained'),
            ('magnitude_type', 'The scale of the magnitude'),
            ('magnitudes', 'Every reported magnitude, as a list of type, value and agency'),
            ('mc', 'The magnitude of completeness'),
            ('n_events', 'The number of selected events'),
            ('name', 'The name or id in the source file'),
            ('place', 'The source''s name for the place'),
            ('rake', 'The direction of slip, from -180 to 180 (°)'),
            ('rast', 'The cells, with all their bands'),
            ('raster', 'The raster''s name'),
            ('reason', 'Why the row could not be used'),
            ('record', 'The settings, input checksums, seed and versions, as in run.json'),
            ('result_id', 'The result''s key'),
            ('run_id', 'The run''s key'),
            ('second_band', 'The raster''s second band, which says how far to trust the value'),
            ('simulated', 'Whether the earthquakes are simulated'),
            ('slip_rate_mm_per_year', 'The preferred long-term slip rate (mm/year)'),
            ('source_id', 'The event''s id in the source file'),
            ('study', 'The study''s name'),
            ('text', 'The row as the file has it'),
            ('time', 'Origin time'),
            ('title', 'The result''s title'),
            ('top_km', 'The depth of the top edge (km)'),
            ('value', 'The raster''s first band'),
            ('zone', 'The zone''s name. A study without zones has the one zone "all"')
        ) AS described (name, comment) ON name = column_name
        WHERE table_schema = 'quakegrid'
            AND col_description(
                to_regclass(format('%I.%I', table_schema, table_name)), ordinal_position) IS NULL
    LOOP
        EXECUTE format(
            'COMMENT ON COLUMN quakegrid.%I.%I IS %L', each.table_name, each.column_name, each.comment);
    END LOOP;
END $$;
