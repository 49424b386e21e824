"""Whatever is done to the log's file while the station runs, each verdict shown stays in it."""
import json
import shutil

import pytest

from support.logs import add_unit
from support.program import Program
from support.station import Station, simulated_rig, until

CIS = ("--device", "FC2R108-6410")


def scan(station, *serials):
    for serial in serials:
        station.stdin.write(f"{serial}\n")
        station.stdin.flush()
        assert json.loads(station.stdout.readline())["verdict"] == "PASS"


def serials(pixgauge, log="pixgauge.db"):
    pixgauge("db", "check", "--db", log, status=0)
    return "".join(sorted(run["serial"] for run in pixgauge.lines("log", "--db", log)))


def move(pixgauge):
    pixgauge.db.rename(pixgauge.folder / "moved.db")


def move_to_another_disk(pixgauge):
    shutil.copy(pixgauge.db, pixgauge.folder / "moved.db")
    pixgauge.db.unlink()


def move_with_its_companions(pixgauge):
    for file in list(pixgauge.folder.glob("pixgauge.db*")):
        file.rename(file.with_name(file.name.replace("pixgauge", "moved")))


def move_and_begin_another(pixgauge):
    move(pixgauge)
    add_unit(pixgauge, "X", 5)


def replace(pixgauge):
    add_unit(pixgauge, "X", 5, "--db", "other.db")
    move(pixgauge)
    (pixgauge.folder / "other.db").rename(pixgauge.db)
    pixgauge("log")  # as `sync --follow` would look at it


@pytest.mark.parametrize("after", ["CD", ""])
@pytest.mark.parametrize("mishap, others", [(move, ""), (move_to_another_disk, ""), (move_with_its_companions, ""),
                                            (move_and_begin_another, "X"), (replace, "X")])
def test_a_moved_log_is_put_back(pixgauge, mishap, others, after):
    station = pixgauge.start("run", *CIS, "--json")
    scan(station, *"AB")
    mishap(pixgauge)
    scan(station, *after)
    assert "db archive" in station.communicate()[1] and station.returncode == 0
    assert (serials(pixgauge), serials(pixgauge, "moved.db")) == ("AB" + after + others, "AB")


@pytest.mark.parametrize("from_inside, log", [(False, "data/log.db"), (True, "moved/log.db")])
def test_so_is_one_whose_folder_was_moved(pixgauge, tmp_path, from_inside, log):
    (tmp_path / "data").mkdir()
    station = (Program(tmp_path / "data") if from_inside else pixgauge).start(
        "run", *CIS, "--json", "--db", "log.db" if from_inside else log)
    scan(station, *"AB")
    (tmp_path / "data").rename(tmp_path / "moved")
    scan(station, "C")
    station.communicate()
    assert serials(pixgauge, log) == "ABC" and (tmp_path / "data").exists() != from_inside


def test_a_station_that_slept_through_two_moves(pixgauge):
    idle, busy = (pixgauge.start("run", *CIS, "--json") for _ in "12")
    scan(idle, "A")
    scan(busy, "B")
    move(pixgauge)
    scan(busy, *"CDE")
    move(pixgauge)
    scan(idle, "F")
    scan(busy, "G")
    for station in (idle, busy):
        station.communicate()
    assert (serials(pixgauge), serials(pixgauge, "moved.db")) == ("ABCDEFG", "ABCDE")


def test_a_kill_after_the_move_loses_nothing_either(pixgauge):
    station = pixgauge.start("run", *CIS, "--json")
    scan(station, *"AB")
    move(pixgauge)
    station.kill()
    station.communicate()
    assert "without being closed" in pixgauge("run", *CIS, "--serial", "C", status=0).stderr
    assert (serials(pixgauge), serials(pixgauge, "moved.db")) == ("C", "AB")


@pytest.mark.parametrize("mishap, log", [(move, "AB"), (move_and_begin_another, "ABX"),
                                         (lambda pixgauge: pixgauge("db", "archive", "moved.db", status=0), "B")])
def test_a_run_in_progress_ends_in_the_log(pixgauge, mishap, log):
    simulated_rig(pixgauge, "cis", manual="target")
    add_unit(pixgauge, "A", 5)
    station = pixgauge.start("run", "--rig", "rig.ini", *CIS, "--serial", "B")
    until(lambda: len(pixgauge.sql("SELECT * FROM runs")) == 2)
    mishap(pixgauge)
    station.communicate("\n" * 9)
    assert serials(pixgauge) == log and {run["verdict"] for run in pixgauge.lines("log")} == {"PASS"}
    pixgauge("db", "merge", "moved.db", "pixgauge.db", "--db", "all.db", status=0)
    assert [run["verdict"] for run in pixgauge.lines("log", "--serial", "B", "--db", "all.db")] == ["PASS"]


def test_the_screen_keeps_its_history_across_a_move(pixgauge):
    with Station(pixgauge, *CIS, "--operator", "day shift") as station:
        station.test("A")
        move(pixgauge)
        assert station.test("B")["verdict"] == "PASS" and station.refusal("A") == "retest"
    assert (serials(pixgauge), serials(pixgauge, "moved.db")) == ("AB", "A")


def test_an_archive_takes_the_runs_and_leaves_what_trust_needs(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 1\n[reference GOLD]\n")
    rig = ("--rig", "rig.ini", *CIS, "--lot", "L1")
    pixgauge("lot", "L1", "--lot-size", 8, "--aql", 6.5, status=0)
    pixgauge("run", *rig, stdin="GOLD\nA\n", status=0)
    head = pixgauge.json("db", "check")["head"]
    assert pixgauge.json("db", "archive", "first.db", status=0)["archived"] == 2
    pixgauge("db", "check", "--head", head, "--db", "first.db", status=0)
    assert "exists" in pixgauge.refusal("db", "archive", "first.db") and "no runs" in pixgauge.refusal("db", "archive", "none.db")
    assert serials(pixgauge) == "" and not (pixgauge.folder / "none.db").exists()

    due, _, again, new = pixgauge.lines("run", *rig, stdin="B\nGOLD\na\nB\n")
    assert "is due" in due["fault"] and "attempts" in again["fault"] and (new["verdict"], new["run"]) == ("PASS", 6)
    report = pixgauge.json("report", "--lot", "L1")
    assert (report["archived_runs"], report["inspection"]) == (1, None)
    pixgauge("db", "archive", "second.db", status=0)
    pixgauge("db", "merge", "second.db", "first.db", status=0)
    assert pixgauge.json("report", "--lot", "L1")["inspection"]["decision"] == "ACCEPT"
    pixgauge("db", "check", status=0)
    pixgauge.sql("DELETE FROM archived_run WHERE serial_form = 'A'")
    assert "archived runs" in pixgauge("db", "check", status=1).stdout


def test_an_edited_log_is_not_archived(pixgauge):
    add_unit(pixgauge, "A", 10)
    pixgauge.sql("UPDATE run_end SET verdict = 'PASS'")
    assert "not archived" in pixgauge.refusal("db", "archive", "old.db")
    assert pixgauge.sql("SELECT count(*) FROM runs") == [(1,)] and not (pixgauge.folder / "old.db").exists()
