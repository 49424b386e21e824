-- The plant's database. `pixgauge sync` creates this where it is missing.

CREATE TABLE pixgauge_format (version integer NOT NULL);
INSERT INTO pixgauge_format VALUES (1);

-- How far along its hash chain each log has been copied.
CREATE TABLE pixgauge_sync (first_hash text PRIMARY KEY, position bigint NOT NULL, hash text NOT NULL, synced_utc timestamptz NOT NULL);

CREATE TABLE documents (hash text PRIMARY KEY, text text NOT NULL);

-- `run` is the plant's own number, and `station_run` the station's. A run that has not finished reads as ABORTED.
CREATE TABLE runs (
    run bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    serial text NOT NULL,
    lot text,
    device text NOT NULL,
    verdict text NOT NULL,
    bin integer NOT NULL,
    started_utc timestamptz NOT NULL,
    station text,
    operator text,
    uuid text NOT NULL UNIQUE,
    mode text,
    source text NOT NULL,
    limits_hash text,
    profile_hash text,
    version text NOT NULL,
    note text,
    fault text,
    duration_s double precision,
    frames_folder text,
    kind text NOT NULL,
    override text,
    station_run bigint NOT NULL,
    finished boolean NOT NULL
);
-- Hash indexes take a label of any length.
CREATE INDEX ON runs USING hash (serial);
CREATE INDEX ON runs (started_utc);

CREATE TABLE results (
    run bigint NOT NULL,
    test text NOT NULL,
    number bigint NOT NULL,
    value double precision,
    unit text NOT NULL,
    min double precision,
    max double precision,
    min_strict integer NOT NULL,
    max_strict integer NOT NULL,
    status text NOT NULL,
    note text
);
CREATE INDEX ON results (run);

-- A row for each unit of a lot, placed at the station and on the day (UTC) of its first PASS or FAIL.
CREATE VIEW units AS
SELECT DISTINCT ON (device, lot, simulated, serial)
       device, lot, simulated, serial, mode, station, (started_utc AT TIME ZONE 'UTC')::date AS day, run AS first_run,
       verdict = 'PASS' AS first_passed,
       first_value(verdict) OVER (PARTITION BY device, lot, simulated, serial ORDER BY started_utc DESC, station_run DESC) = 'PASS' AS finally_passed
FROM (SELECT *, source = 'sim' AS simulated FROM runs WHERE kind = 'test' AND verdict IN ('PASS', 'FAIL')) AS judged
ORDER BY device, lot, simulated, serial, started_utc, station_run;

-- yield_by_station, yield_by_lot, yield_by_day, and capability_by_ the same three.
DO $views$
DECLARE
    key text;
BEGIN
    FOREACH key IN ARRAY ARRAY['station', 'lot', 'day'] LOOP
        EXECUTE format($view$
            CREATE VIEW yield_by_%1$s AS
            SELECT %1$s, device, simulated, count(*) AS units,
                   avg(first_passed::integer)::double precision AS first_pass_yield,
                   avg(finally_passed::integer)::double precision AS final_yield
            FROM units GROUP BY %1$s, device, simulated
        $view$, key);
        EXECUTE format($view$
            CREATE VIEW capability_by_%1$s AS
            SELECT %1$s, device, mode, simulated, test, unit, min, max, n, mean, sd,
                   (max - min) / nullif(6 * sigma_within, 0) AS cp, least(max - mean, mean - min) / nullif(3 * sigma_within, 0) AS cpk,
                   (max - min) / nullif(6 * sd, 0) AS pp, least(max - mean, mean - min) / nullif(3 * sd, 0) AS ppk
            FROM (SELECT %1$s, device, mode, simulated, test, unit, min, max, count(*) AS n, avg(value) AS mean,
                         stddev_samp(value) AS sd, avg(moving_range) / 1.128 AS sigma_within
                  FROM (SELECT units.*, test, unit, min, max, value,
                               abs(value - lag(value) OVER (PARTITION BY %1$s, device, mode, simulated, test, unit, min, max ORDER BY first_run)) AS moving_range
                        FROM units JOIN results ON run = first_run WHERE value IS NOT NULL) AS measured
                  GROUP BY %1$s, device, mode, simulated, test, unit, min, max) AS summed
        $view$, key);
    END LOOP;
END
$views$;
