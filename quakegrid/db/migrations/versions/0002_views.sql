CREATE SCHEMA IF NOT EXISTS quakegrid;
COMMENT ON SCHEMA quakegrid IS 'Earthquake catalogs, and the latest finished run of each study.';

CREATE VIEW quakegrid_store.latest_run AS
SELECT * FROM quakegrid_store.run
WHERE id IN (SELECT max(id) FROM quakegrid_store.run GROUP BY study);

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
            ('dip', 'The plane''s dip, to the right of the trace (°)'),
            ('event_id', 'The event''s key. It is unique across catalogs'),
            ('event_type', 'earthquake, quarry blast or another QuakeML type; null if not given'),
            ('extra', 'The other columns of the source file'),
            ('fid', 'A key for GIS programs'),
            ('file', 'The name of the source file'),
            ('finished', 'When the run finished'),
            ('geom', 'The geometry, on WGS 84'),
            ('is_duplicate', 'Whether it repeats a fault of another catalog in the file. If so, it has no slip rate'),
            ('is_preferred', 'Whether it is the solution that the event takes'),
            ('is_preliminary', 'Whether it is a quick or automatic solution'),
            ('is_probable_blast', 'Whether the time of day of its neighbours marks it as a quarry blast'),
            ('is_mainshock', 'Whether it is the largest event of its cluster'),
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
            ('reason', 'Why the row could not be used'),
            ('record', 'The settings, input checksums, seed and versions, as in run.json'),
            ('run_id', 'The run''s key'),
            ('simulated', 'Whether the earthquakes are simulated'),
            ('slip_rate_mm_per_year', 'The preferred long-term slip rate (mm/year)'),
            ('source_id', 'The event''s id in the source file'),
            ('study', 'The study''s name'),
            ('text', 'The row as the file has it'),
            ('top_km', 'The depth of the top edge (km)'),
            ('time', 'Origin time'),
            ('zone', 'The zone''s name. A study without zones has the one zone "all"')
        ) AS described (name, comment) ON name = column_name
        WHERE table_schema = 'quakegrid'
    LOOP
        EXECUTE format(
            'COMMENT ON COLUMN quakegrid.%I.%I IS %L', each.table_name, each.column_name, each.comment);
    END LOOP;
END $$;
