CREATE FUNCTION quakegrid.value_at(
    study text, raster text, lon float8, lat float8, band text DEFAULT NULL, zone text DEFAULT NULL)
RETURNS float8 LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    chosen record;
    number integer := 1;
    cell float8;
    cell_column numeric;
    cell_row numeric;
BEGIN
    SELECT r.id, r.description -> 'grid' AS grid, r.description -> 'bands' AS bands INTO chosen
    FROM quakegrid_store.latest_run run JOIN quakegrid_store.result r ON r.run_id = run.id
    WHERE run.study = value_at.study AND r.kind = 'raster' AND r.name = value_at.raster
        AND r.zone IS NOT DISTINCT FROM value_at.zone;
    IF NOT FOUND THEN
        RAISE undefined_object USING
            MESSAGE = format('The study %L has no raster %L', study, raster)
                || coalesce(' for the zone ' || quote_literal(zone), ''),
            HINT = coalesce(
                'Its rasters are: ' || (
                    SELECT string_agg(DISTINCT r.name, ', ')
                    FROM quakegrid_store.latest_run run
                    JOIN quakegrid_store.result r ON r.run_id = run.id
                    WHERE run.study = value_at.study AND r.kind = 'raster'),
                'The view quakegrid.studies lists the studies.');
    END IF;
    IF band IS NOT NULL THEN
        SELECT n INTO number FROM jsonb_array_elements(chosen.bands) WITH ORDINALITY AS b (field, n)
        WHERE field ->> 'name' = band;
        IF NOT FOUND THEN
            RAISE undefined_object USING
                MESSAGE = format('The raster %L has no band %L', raster, band),
                HINT = 'Its bands are: ' || jsonb_path_query_array(chosen.bands, '$[*].name');
        END IF;
    END IF;
    -- A cell owns its west and south edges. The rounding removes binary error, as in Python.
    cell := chosen.grid ->> 'cell_degrees';
    cell_column := floor(round(((lon - (chosen.grid ->> 'west')::float8) / cell)::numeric, 8));
    cell_row := (chosen.grid ->> 'rows')::integer - 1
        - floor(round(((lat - (chosen.grid ->> 'south')::float8) / cell)::numeric, 8));
    IF (cell_column BETWEEN 0 AND (chosen.grid ->> 'columns')::integer - 1
        AND cell_row BETWEEN 0 AND (chosen.grid ->> 'rows')::integer - 1) IS NOT TRUE THEN
        RETURN NULL;
    END IF;
    RETURN (
        SELECT nullif(
            ST_Value(rast, number, cell_column::integer % 64 + 1, cell_row::integer % 64 + 1), 'NaN')
        FROM quakegrid_store.result_tile
        WHERE result_id = chosen.id
            AND first_row = cell_row::integer / 64 * 64 AND first_column = cell_column::integer / 64 * 64);
END $$;
COMMENT ON FUNCTION quakegrid.value_at IS
    'A raster''s value at a point, from the study''s latest run: band 1 unless another is named. Null where the cell is blank or outside.';

CREATE FUNCTION quakegrid.magnitude_bin(magnitude float8) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT floor(round(magnitude::numeric * 10, 4) + 0.5)::integer $$;
COMMENT ON FUNCTION quakegrid.magnitude_bin IS 'A magnitude in tenths, with halves rounded up.';

-- The state is the number of events at or above Mc, then the sum, least and greatest of their bins above it.
CREATE FUNCTION quakegrid_store.b_value_step(state bigint[], magnitude float8, mc float8)
RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    above integer := quakegrid.magnitude_bin(magnitude) - quakegrid.magnitude_bin(mc);
BEGIN
    IF above < 0 THEN
        RETURN state;
    END IF;
    RETURN ARRAY[state[1] + 1, state[2] + above, least(state[3], above), greatest(state[4], above)];
END $$;

CREATE FUNCTION quakegrid_store.b_value_end(state bigint[]) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT CASE WHEN state[3] < state[4] THEN 10 * log(1 + state[1]::float8 / state[2]) END $$;

CREATE AGGREGATE quakegrid.b_value(magnitude float8, mc float8) (
    SFUNC = quakegrid_store.b_value_step, STYPE = bigint[], INITCOND = '{0, 0, NULL, NULL}',
    FINALFUNC = quakegrid_store.b_value_end, PARALLEL = SAFE);
COMMENT ON AGGREGATE quakegrid.b_value(float8, float8) IS
    'The maximum-likelihood b of the magnitudes at or above Mc, by the estimator "binned". Null if they are all equal.';

CREATE FUNCTION quakegrid_store.mc_maxc_end(magnitudes float8[]) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT (mode() WITHIN GROUP (ORDER BY quakegrid.magnitude_bin(m)) + 2) / 10::float8
    FROM unnest(magnitudes) m
$$;

CREATE AGGREGATE quakegrid.mc_maxc(magnitude float8) (
    SFUNC = array_append, STYPE = float8[], INITCOND = '{}',
    FINALFUNC = quakegrid_store.mc_maxc_end, PARALLEL = SAFE);
COMMENT ON AGGREGATE quakegrid.mc_maxc(float8) IS
    'Mc by maximum curvature: the fullest bin of 0.1, the lowest among equals, plus 0.2.';

-- Distances are great circles. The box around the place lets the index do the searching.
CREATE FUNCTION quakegrid.events_near(place geometry, km float8, catalog text DEFAULT NULL)
RETURNS TABLE (
    event_id bigint, catalog text, "time" timestamptz, lon float8, lat float8, depth_km float8,
    magnitude float8, place text, distance_km float8, geom geometry)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT e.event_id, e.catalog, e.time, e.lon, e.lat, e.depth_km, e.magnitude, e.place, d.km, e.geom
    FROM quakegrid.events e, LATERAL (SELECT ST_DistanceSphere(e.geom, $1) / 1000 AS km) d
    WHERE e.geom && ST_Expand(
            $1, $2 / 111 / cos(radians(least(greatest(ST_YMax($1), -ST_YMin($1)) + $2 / 111, 89.9))), $2 / 111)
        AND d.km <= $2 AND ($3 IS NULL OR e.catalog = $3)
    ORDER BY e.time
$$;
COMMENT ON FUNCTION quakegrid.events_near IS
    'The events within a distance of any geometry on WGS 84, from one catalog or from all.';

CREATE FUNCTION quakegrid.events_within(lon float8, lat float8, km float8, catalog text DEFAULT NULL)
RETURNS TABLE (
    event_id bigint, catalog text, "time" timestamptz, lon float8, lat float8, depth_km float8,
    magnitude float8, place text, distance_km float8, geom geometry)
LANGUAGE sql STABLE SET search_path FROM CURRENT
AS $$ SELECT * FROM quakegrid.events_near(ST_SetSRID(ST_MakePoint($1, $2), 4326), $3, $4) $$;
COMMENT ON FUNCTION quakegrid.events_within IS 'The events within a distance of a point, from one catalog or from all.';

CREATE FUNCTION quakegrid.events_near_fault(study text, fault text, km float8)
RETURNS TABLE (
    event_id bigint, catalog text, "time" timestamptz, lon float8, lat float8, depth_km float8,
    magnitude float8, place text, distance_km float8, geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    trace geometry := (SELECT ST_Union(f.geom) FROM quakegrid.study_faults f WHERE f.study = $1 AND f.name = $2);
BEGIN
    IF trace IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('The study %L has no fault %L', $1, $2),
            HINT = 'The view quakegrid.study_faults lists them.';
    END IF;
    RETURN QUERY SELECT * FROM quakegrid.events_near(
        trace, $3, (SELECT s.catalog FROM quakegrid.studies s WHERE s.study = $1));
END $$;
COMMENT ON FUNCTION quakegrid.events_near_fault IS 'The events of a study''s catalog within a distance of a fault''s trace.';

CREATE FUNCTION quakegrid.nearest_faults(study text, lon float8, lat float8, how_many integer DEFAULT 5)
RETURNS TABLE (name text, slip_rate_mm_per_year float8, distance_km float8, geom geometry)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT f.name, f.slip_rate_mm_per_year, ST_DistanceSphere(f.geom, ST_SetSRID(ST_MakePoint($2, $3), 4326)) / 1000, f.geom
    FROM quakegrid.study_faults f WHERE f.study = $1 ORDER BY 3, f.fid LIMIT $4
$$;
COMMENT ON FUNCTION quakegrid.nearest_faults IS 'A study''s faults whose traces are nearest a point.';

CREATE FUNCTION quakegrid.frequency_magnitude(magnitudes float8[])
RETURNS TABLE (magnitude float8, n_events bigint, cumulative bigint) LANGUAGE sql IMMUTABLE AS $$
    WITH counted AS (SELECT quakegrid.magnitude_bin(m) AS bin, count(*) AS n FROM unnest(magnitudes) m GROUP BY 1)
    SELECT bin / 10::float8, coalesce(n, 0), (sum(n) OVER (ORDER BY bin DESC))::bigint
    FROM generate_series((SELECT min(bin) FROM counted), (SELECT max(bin) FROM counted)) bin
    LEFT JOIN counted USING (bin) ORDER BY bin
$$;
COMMENT ON FUNCTION quakegrid.frequency_magnitude(float8[]) IS 'The number in each bin of 0.1, and from that bin up.';

CREATE FUNCTION quakegrid.frequency_magnitude(study text, zone text DEFAULT 'all')
RETURNS TABLE (magnitude float8, n_events bigint, cumulative bigint) LANGUAGE sql STABLE AS $$
    SELECT * FROM quakegrid.frequency_magnitude(CASE WHEN $2 = 'all'
        THEN ARRAY(SELECT e.magnitude FROM quakegrid.study_events e WHERE e.study = $1)
        ELSE ARRAY(SELECT e.magnitude FROM quakegrid.zone_events e WHERE e.study = $1 AND e.zone = $2) END)
$$;
COMMENT ON FUNCTION quakegrid.frequency_magnitude(text, text) IS 'The same, of the selected events in a study''s zone or region.';

-- PostgreSQL has no expm1, and its exp fails where it would underflow.
CREATE FUNCTION quakegrid.poisson_probability(annual_rate float8, years float8) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
AS $$ SELECT 2 * tanh($1 * $2 / 2) / (1 + tanh($1 * $2 / 2)) $$;
COMMENT ON FUNCTION quakegrid.poisson_probability IS 'The chance of at least one event in so many years.';
