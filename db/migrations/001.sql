-- The log. Rows are only ever added. The views are the stable face; the tables may change.

-- Each distinct profile and limit table, once.
CREATE TABLE document (hash TEXT PRIMARY KEY, text TEXT NOT NULL);

-- A live run is written here before power goes on. If it never ends, it reads as ABORTED.
CREATE TABLE run_start (
    run INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE,
    serial TEXT NOT NULL,
    lot TEXT,
    device TEXT NOT NULL,
    mode TEXT,
    source TEXT NOT NULL,
    station TEXT,
    operator TEXT,
    note TEXT,
    kind TEXT NOT NULL,
    override TEXT,
    started_utc TEXT NOT NULL,
    version TEXT NOT NULL,
    profile_hash TEXT,
    limits_hash TEXT
);
CREATE INDEX run_by_serial ON run_start (serial);
CREATE INDEX run_by_lot ON run_start (lot);

CREATE TABLE run_end (
    run INTEGER PRIMARY KEY,
    verdict TEXT NOT NULL,
    bin INTEGER NOT NULL,
    fault TEXT,
    duration_s REAL,
    frames_folder TEXT
);

CREATE TABLE run_result (
    run INTEGER NOT NULL,
    position INTEGER NOT NULL,
    test TEXT NOT NULL,
    number INTEGER NOT NULL,
    value REAL,
    unit TEXT NOT NULL,
    min REAL,
    max REAL,
    min_strict INTEGER NOT NULL,
    max_strict INTEGER NOT NULL,
    status TEXT NOT NULL,
    note TEXT,
    required INTEGER NOT NULL,
    bin INTEGER NOT NULL,
    PRIMARY KEY (run, position)
) WITHOUT ROWID;

CREATE TABLE run_detail (
    run INTEGER NOT NULL,
    position INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    name TEXT,
    text TEXT,
    number REAL,
    PRIMARY KEY (run, position)
) WITHOUT ROWID;

CREATE TABLE run_attachment (
    run INTEGER NOT NULL,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (run, position)
);

-- The hash chain, in the order of commits: a link when a live run starts, and one when any run is whole.
CREATE TABLE seal (position INTEGER PRIMARY KEY, run INTEGER NOT NULL, is_whole INTEGER NOT NULL, hash TEXT NOT NULL);

-- A lot's newest plan applies.
CREATE TABLE lot_plan (
    lot TEXT NOT NULL,
    set_utc TEXT NOT NULL,
    supplier TEXT,
    size INTEGER NOT NULL,
    aql REAL NOT NULL,
    level TEXT NOT NULL,
    tightened INTEGER NOT NULL,
    PRIMARY KEY (lot, set_utc)
);

-- What people did at a station: the start of a shift, or an override.
CREATE TABLE event (
    utc TEXT NOT NULL,
    station TEXT,
    kind TEXT NOT NULL,
    name TEXT,
    text TEXT,
    after_run INTEGER NOT NULL,
    UNIQUE (utc, station, kind, name, text) ON CONFLICT IGNORE
);

CREATE VIEW overrides AS SELECT utc, station, name, text AS reason FROM event WHERE kind = 'override';

CREATE VIEW lots AS
SELECT lot, max(set_utc) AS set_utc, supplier, size, aql, level, tightened FROM lot_plan GROUP BY lot;

CREATE VIEW runs AS
SELECT run, serial, lot, device, coalesce(verdict, 'ABORTED') AS verdict, coalesce(bin, 0) AS bin, started_utc,
       station, operator, uuid, mode, source, limits_hash, profile_hash, version, note, fault, duration_s,
       frames_folder, kind, override
FROM run_start LEFT JOIN run_end USING (run);

CREATE VIEW results AS
SELECT run, test, number, value, unit, min, max, min_strict, max_strict, status, note FROM run_result;

CREATE VIEW documents AS SELECT hash, text FROM document;

CREATE VIEW conditions AS
SELECT run, subject AS scene, name, coalesce(number, text) AS value FROM run_detail WHERE kind = 'condition';

CREATE VIEW frames AS
SELECT run, subject AS scene, name AS path, CAST(number AS INTEGER) AS bytes, text AS xxh3
FROM run_detail WHERE kind = 'frame';

CREATE VIEW instruments AS
SELECT run, subject AS role, name AS driver, text AS identity FROM run_detail WHERE kind = 'instrument';

CREATE VIEW steps AS
SELECT run, subject AS step, number AS duration_s FROM run_detail WHERE kind = 'step';

CREATE VIEW adjustments AS
SELECT run, position, subject AS colour, CAST(name AS REAL) AS on_us, number AS vpmax
FROM run_detail WHERE kind = 'adjustment';

CREATE VIEW defects AS
SELECT run, subject AS kind, json_extract(name, '$[0]') AS x, json_extract(name, '$[1]') AS y,
       json_extract(name, '$[2]') AS width, json_extract(name, '$[3]') AS height, number AS size
FROM run_detail WHERE run_detail.kind = 'defect';
