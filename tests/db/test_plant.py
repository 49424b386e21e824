import random
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest

from support.logs import add_unit, fill
from support.plant import PASSWORD, Plant
from support.program import THOROUGH
from support.station import at_clock, simulated_rig, until

CONTENTS = "SELECT count(*), count(DISTINCT uuid), (SELECT count(*) FROM results) FROM runs"


@pytest.fixture
def plant():
    with Plant() as server:
        yield server


def test_runs_arrive_whole_and_the_views_agree_with_the_report(pixgauge, plant):
    awkward = "a\tb\\N'; DROP TABLE runs; --\n\u4e2d"
    for serial, idd in [("A", 5.1), ("B", 10), ("B", 5), ("C", None), (awkward, 1 / 3 + 6)]:
        add_unit(pixgauge, serial, idd)
    assert [pixgauge.json("sync", "--to", plant.url)["copied"] for _ in range(2)] == [5, 0]
    arrived = plant.sql("SELECT serial, verdict, value FROM runs JOIN results USING (run) ORDER BY run")
    assert [(serial, verdict, float(value) if value else None) for serial, verdict, value in arrived] == pixgauge.sql(
        "SELECT serial, verdict, value FROM runs JOIN results USING (run) ORDER BY run")
    report = pixgauge.json("report", "--lot", "L1")
    for by in ("station", "lot", "day"):
        row, = plant.sql(f"SELECT units, first_pass_yield, final_yield, cpk, pp FROM yield_by_{by}, capability_by_{by}")
        assert list(map(float, row)) == pytest.approx([3, 2 / 3, 1, report["tests"][0]["cpk"], report["tests"][0]["pp"]])

    for wrong in (plant.url.replace(PASSWORD, PASSWORD + "x"), plant.url + "?nonsense", plant.url.replace("://", ":/")):
        pixgauge.env |= {"PGHOST": "127.0.0.1", "PGPORT": str(plant.port)}
        assert PASSWORD not in pixgauge.refusal("sync", "--to", wrong)


def test_a_run_in_progress_is_finished_later_and_a_restored_log_is_copied_anew(pixgauge, plant, tmp_path):
    simulated_rig(pixgauge, "cis", manual="target")
    add_unit(pixgauge, "A", 5)
    pixgauge("db", "backup", "old.db", status=0)
    live = pixgauge.start("run", "--rig", "rig.ini", "--device", "FC2R108-6410", "--serial", "B")
    until(lambda: len(pixgauge.sql("SELECT * FROM runs")) == 2)
    pixgauge("sync", "--to", plant.url, status=0)
    pixgauge("db", "merge", "pixgauge.db", "--db", "merged.db", status=0)
    live.communicate("\n" * 9)
    pixgauge("sync", "--to", plant.url, status=0)
    pixgauge("db", "merge", "pixgauge.db", "--db", "merged.db", status=0)
    assert pixgauge.sql("SELECT verdict FROM runs", db=tmp_path / "merged.db") == [("PASS",)] * 2
    shutil.copy(tmp_path / "old.db", pixgauge.db)
    for serial in "CD":
        add_unit(pixgauge, serial, 5)
    pixgauge("sync", "--to", plant.url, status=0)
    assert plant.sql("SELECT serial, verdict FROM runs ORDER BY 1") == [(serial, "PASS") for serial in "ABCD"]


def test_several_stations_outlast_a_killed_server(pixgauge, plant):
    logs = [fill(pixgauge, f"{station}.db", 3000) for station in "abc"]
    stations = [pixgauge.start("sync", "--to", plant.url, "--db", log, "--follow", "--interval", 0.1) for log in logs]
    try:
        until(lambda: plant.psql("SELECT 1 FROM runs LIMIT 1").stdout)
        plant.kill()
        plant.start()
        until(lambda: plant.sql(CONTENTS)[0][0] == "9000")
    finally:
        for station in stations:
            station.terminate()
    assert "trying again" in "".join(station.communicate()[1] for station in stations)
    assert plant.sql(CONTENTS) == [("9000", "9000", "180000")]


def test_a_killed_sync_neither_loses_nor_doubles(pixgauge, plant):
    moments = random.Random(1)
    for batch in range(1, 26 if THOROUGH else 2):
        fill(pixgauge, "pixgauge.db", 1500)
        for _ in range(10):
            process = pixgauge.start("sync", "--to", plant.url, stdout=subprocess.DEVNULL)
            time.sleep(moments.uniform(0, 0.25))
            process.kill()
            process.communicate()
        pixgauge("sync", "--to", plant.url, status=0)
        assert plant.sql(CONTENTS) == [(str(1500 * batch), str(1500 * batch), str(30000 * batch))]


def test_an_edited_log_is_refused_and_an_archived_one_is_caught_up(pixgauge, plant):
    add_unit(pixgauge, "A", 10)
    pixgauge("db", "archive", "old.db", status=0)
    add_unit(pixgauge, "B", 10)
    pixgauge.sql("UPDATE run_end SET verdict = 'PASS'")
    assert "not synced" in pixgauge.refusal("sync", "--to", plant.url)
    pixgauge.sql("UPDATE run_end SET verdict = 'FAIL'")
    with at_clock(pixgauge, "2020-01-01 00:00:00"):
        assert "min behind the plant's" in pixgauge("sync", "--to", plant.url, status=0).stderr

    follower = pixgauge.start("sync", "--to", plant.url, "--follow", "--interval", 0.05)
    add_unit(pixgauge, "C", 10)
    assert follower.stdout.readline().endswith(": 1\n")
    pixgauge("db", "backup", "next.db", status=0)
    add_unit(pixgauge, "D", 10, "--db", "next.db")
    pixgauge.sql("UPDATE run_end SET verdict = 'PASS' WHERE run = 4", db=pixgauge.folder / "next.db")
    with closing(sqlite3.connect(pixgauge.folder / "next.db")) as edited, closing(sqlite3.connect(pixgauge.db)) as log:
        edited.backup(log)  # so that the run and its edit arrive at once
    assert "not synced" in follower.stderr.readline()
    follower.terminate()
    follower.communicate()
    assert plant.sql("SELECT serial, verdict FROM runs ORDER BY 1") == [(serial, "FAIL") for serial in "ABC"]
