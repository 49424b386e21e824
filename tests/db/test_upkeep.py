import gzip
import json
import os
import shutil

import pytest

from support.logs import add_unit, fill
from support.program import ROOT

EVERYTHING = "SELECT * FROM runs JOIN results USING (run) ORDER BY uuid, test"


@pytest.mark.parametrize("tampering, run, problem", [
    ("UPDATE run_result SET value = value + 1e-9 WHERE run = 2", 2, "edited"),
    ("UPDATE run_end SET verdict = 'PASS', bin = 1 WHERE run = 2", 2, "edited"),
    ("UPDATE run_start SET serial = 'X' WHERE run = 3", 3, "edited"),
    ("DELETE FROM run_result WHERE run = 1", 1, "edited"),
    ("UPDATE document SET text = text || ' '", 1, "edited"),
    ("DELETE FROM run_start WHERE run = 2", 2, "removed"),
    (";".join(f"DELETE FROM {table} WHERE run = 3" for table in ("run_start", "run_end", "run_result", "seal")), 3, "removed"),
    ("INSERT INTO run_start (uuid, serial, device, source, kind, started_utc, version) VALUES (1, 1, 1, 1, 1, 1, 1)", 4, "not logged")])
def test_check_names_the_run(pixgauge, tampering, run, problem):
    for serial, idd in (("A", 5), ("B", 10), ("C", 6)):
        add_unit(pixgauge, serial, idd)
    head = pixgauge.json("db", "check", status=0)["head"]
    for statement in tampering.split(";"):
        pixgauge.sql(statement)
    finding = pixgauge.json("db", "check", "--head", head, status=1)["findings"][0]
    assert finding["run"] == run and problem in finding["problem"]
    assert "not merged" in pixgauge.refusal("db", "merge", "pixgauge.db", "--db", "other.db")


def test_check_finds_a_damaged_file_and_another_logs_head(pixgauge):
    fill(pixgauge, "pixgauge.db", 300)
    pixgauge("db", "check", "--head", "0" * 64, status=1)
    with open(pixgauge.db, "r+b") as file:
        file.seek(4096 * 60)
        file.write(bytes(4096))
    assert pixgauge("db", "check").returncode != 0


def test_backup_and_merge_keep_everything_once(pixgauge, tmp_path):
    pixgauge("run", "--device", "FC2R108-6410", "--serial", "S", "--calibrate", "tables", status=0)
    pixgauge("lot", "L1", "--lot-size", 50, "--aql", 1, status=0)
    pixgauge("db", "backup", "copy.db", status=0)
    assert "exists" in pixgauge.refusal("db", "backup", "copy.db")
    assert pixgauge.sql("PRAGMA journal_mode", db=tmp_path / "copy.db") == [("wal",)]
    assert [line["copied"] for line in pixgauge.lines("db", "merge", "copy.db", "pixgauge.db", "--db", "all.db", status=0)] == [1, 0]
    for query in (EVERYTHING, "SELECT * FROM lots", "SELECT * FROM run_attachment", "SELECT * FROM run_detail"):
        assert pixgauge.sql(query, db=tmp_path / "all.db") == pixgauge.sql(query)
    pixgauge("db", "check", "--db", "all.db", status=0)


def test_a_read_only_folder_is_read_but_takes_no_verdict(pixgauge, tmp_path):
    add_unit(pixgauge, "A", 5)
    pixgauge.db.chmod(0o444)
    tmp_path.chmod(0o555)
    if os.geteuid() == 0:
        pixgauge.prefix = ["setpriv", "--bounding-set=-dac_override"]
    try:
        assert pixgauge.json("report", "--lot", "L1", status=0)["units"] == 1
        assert pixgauge.inspect("unit", "--limits", "ours.csv", status=2)["verdict"] == "ERROR"
    finally:
        tmp_path.chmod(0o755)


@pytest.mark.parametrize("release", sorted(path.name for path in (ROOT / "tests/released").iterdir() if path.is_dir()))
def test_what_a_release_stored_opens_whole(pixgauge, tmp_path, release):
    """Never rewrite those folders: add one for each new format."""
    stored = ROOT / "tests/released" / release
    pixgauge.write("pixgauge.db", gzip.decompress((stored / "log.db.gz").read_bytes()))
    shutil.copytree(stored / "tables", tmp_path / "stored")
    pixgauge("db", "check", status=0)
    then = [json.loads(line) for line in (stored / "runs.jsonl").read_text().splitlines()]
    for old, new in zip(then, pixgauge.lines("log"), strict=True):
        for old_result, new_result in zip(old.pop("results"), new["results"], strict=True):
            assert old_result.items() <= new_result.items()
        assert old.items() <= new.items()
    assert pixgauge.json("report", "--lot", "L1")["inspection"]["supplier"] == "SHEC"
    pixgauge("report", "--serial", "CCD", "--out", "unit.html", status=0)
    assert "<figure>" in (tmp_path / "unit.html").read_text()
    pixgauge("tables", "--serial", "GOOD", "--out", "fetched", status=0)
    assert (tmp_path / "fetched/table_red.bin").read_bytes() == (stored / "tables/table_red.bin").read_bytes()
    pixgauge("correct", "stored", stored / "line.pgm", "--out", "corrected.pgm", status=0)
    assert (tmp_path / "corrected.pgm").read_bytes() == (stored / "corrected.pgm").read_bytes()
    add_unit(pixgauge, "NEW", 5)
    pixgauge("db", "check", status=0)
