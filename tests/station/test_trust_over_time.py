"""When a reference check counts, and what a wrong clock may not hide."""
import datetime

import pytest

from support.station import Station, at_clock, simulated_rig

CIS = ("--rig", "rig.ini", "--device", "FC2R108-6410", "--mode", "mono")
EVERY_8_H = "[trust]\ncheck_every_h = 8\n[reference GOLD]"


def scan(pixgauge, time, *serials, more=()):
    """The fault of each, with the station's clock at that time."""
    with at_clock(pixgauge, time):
        return [run["fault"] for run in pixgauge.lines("run", *CIS, *more, stdin="\n".join(serials))]


@pytest.mark.parametrize("offset, holds", [(-1.5, False), (-0.5, True), (0.5, True), (1.5, False)])
def test_a_references_tolerance_has_two_sides(pixgauge, offset, holds):
    check = ("run", *CIS, "--serial", "GOLD", "--seed", 1)
    simulated_rig(pixgauge, "cis", "[reference GOLD]")
    known = pixgauge.json(*check)["IDD"]["value"]
    simulated_rig(pixgauge, "cis", f"[reference GOLD]\nIDD = {known + offset} +- 1")
    assert pixgauge.json(*check)["verdict"] == ("PASS" if holds else "ERROR")


def test_a_references_value_must_be_measured(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]\nIIH = 1 +- 100")
    assert "IIH was not measured" in pixgauge.refusal("run", *CIS, "--serial", "GOLD")


def test_a_check_holds_for_its_own_station_and_mode(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]")
    pixgauge("run", *CIS, "--station", "one", stdin="GOLD\nA\n", status=0)
    assert "GOLD is due" in pixgauge.refusal("run", *CIS, "--station", "two", "--serial", "B")
    assert "GOLD is due" in pixgauge.refusal("run", *CIS[:4], "--station", "one", "--serial", "B")


def test_an_aborted_check_changes_nothing(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]")
    pixgauge("run", *CIS, "--serial", "GOLD", status=0)
    simulated_rig(pixgauge, "cis", "[reference GOLD]", manual="target")
    pixgauge("run", *CIS, "--serial", "GOLD", status=3)
    pixgauge("run", *CIS, "--serial", "A", stdin="\n\n", status=0)


def test_a_check_lasts_for_its_hours(pixgauge):
    simulated_rig(pixgauge, "cis", EVERY_8_H)
    assert scan(pixgauge, "2025-03-01 06:00:00", "GOLD") + scan(pixgauge, "2025-03-01 13:55:00", "A") == [None, None]
    assert "GOLD is due" in scan(pixgauge, "2025-03-01 14:05:00", "B")[0]
    assert "GOLD is due" in scan(pixgauge, "2025-03-01 13:50:00", "B")[0], "the clock was set back"
    assert scan(pixgauge, "2025-03-01 13:51:00", "GOLD", "B") == [None, None]


def test_a_check_dated_in_the_future_does_not_count(pixgauge):
    simulated_rig(pixgauge, "cis", EVERY_8_H)
    scan(pixgauge, "2035-03-01 06:00:00", "GOLD")
    with at_clock(pixgauge, "2025-03-01 06:00:00"):
        pixgauge("db", "clock", "--by", "QA", status=0)
    assert "GOLD is due" in scan(pixgauge, "2025-03-01 06:01:00", "A")[0]
    assert scan(pixgauge, "2025-03-01 06:02:00", "GOLD", "A") == [None, None]


def test_a_clock_that_is_reset_does_not_clear_an_overdue_calibration(pixgauge):
    simulated_rig(pixgauge, "cis", "calibration_due = 2025-02-28")
    assert scan(pixgauge, "2025-02-28 23:50:00", "A") == [None]
    assert "overdue" in scan(pixgauge, "2025-03-01 00:10:00", "B")[0]
    assert "overdue by the log" in scan(pixgauge, "2020-01-01 00:00:00", "B")[0]
    assert "overdue by the log" in scan(pixgauge, "2020-01-01 00:00:00", "B", more=("--station", "renamed"))[0]


def test_a_clock_far_behind_the_log_stops_only_a_station_whose_rules_need_it(pixgauge):
    simulated_rig(pixgauge, "cis", "calibration_due = 2026-01-01")
    assert scan(pixgauge, "2025-03-01 12:00:00", "A") + scan(pixgauge, "2025-03-01 11:30:00", "B") == [None, None]
    assert "behind the log, which reaches 2025-03-01 12:00 UTC" in scan(pixgauge, "2020-01-01 00:00:00", "C")[0]
    simulated_rig(pixgauge, "cis")
    with at_clock(pixgauge, "2020-01-01 00:00:00"):
        assert "behind the log" in pixgauge("run", *CIS, "--serial", "C", status=0).stderr


def test_a_shift_from_the_future_is_not_taken_up(pixgauge):
    simulated_rig(pixgauge, "cis")
    next_week = datetime.datetime.now() + datetime.timedelta(days=7)
    with at_clock(pixgauge, f"{next_week:%Y-%m-%d %H:%M:%S}"), Station(pixgauge, *CIS, "--operator", "Ann"):
        pass
    with Station(pixgauge, *CIS) as station:
        assert station.call("/api/state")[1]["operator"] is None


def test_an_older_log_that_is_merged_in_neither_clears_a_failed_check_nor_ages_a_good_one(pixgauge):
    rules = "[trust]\ncheck_every_units = 2\n[reference GOLD]\n"
    simulated_rig(pixgauge, "cis", rules)
    scan(pixgauge, "2025-03-01 06:00:00", "GOLD", "A", "B", more=("--db", "old.db"))
    scan(pixgauge, "2025-03-01 07:00:00", "GOLD", more=("--db", "good.db"))
    simulated_rig(pixgauge, "cis", rules + "IDD = 1 +- 0.1")
    scan(pixgauge, "2025-03-01 07:00:00", "GOLD", more=("--db", "failed.db"))
    for log in ("good.db", "failed.db"):
        pixgauge("db", "merge", "old.db", "--db", log, status=0)
    assert scan(pixgauge, "2025-03-01 08:00:00", "C", more=("--db", "good.db")) == [None]
    assert "failed its last check" in scan(pixgauge, "2025-03-01 08:00:00", "C", more=("--db", "failed.db"))[0]


def test_a_check_that_fails_after_the_clock_was_set_back_is_the_last(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]")
    scan(pixgauge, "2025-03-01 07:00:00", "GOLD")
    simulated_rig(pixgauge, "cis", "[reference GOLD]\nIDD = 1 +- 0.1")
    assert "failed its last check" in scan(pixgauge, "2025-03-01 06:58:00", "GOLD", "A")[1]


def test_inspecting_a_checks_frames_does_not_renew_it(pixgauge):
    simulated_rig(pixgauge, "cis", EVERY_8_H)
    scan(pixgauge, "2025-03-01 06:00:00", "GOLD", more=("--keep", "kept"))
    with at_clock(pixgauge, "2025-03-01 13:00:00"):
        assert pixgauge.inspect(next((pixgauge.folder / "kept").iterdir()), status=0)["kind"] == "reference"
    assert "GOLD is due" in scan(pixgauge, "2025-03-01 15:00:00", "A")[0]
