"""What the same unit is, and which of its results is the latest."""
import shutil

import pytest

from support.logs import add_unit, latest_verdict, stdf_records
from support.program import ROOT
from support.station import at_clock

GOOD, BAD = 5, 10
CIS = ("--device", "FC2R108-6410")


def add_at(pixgauge, time, idd, *arguments, serial="A1"):
    with at_clock(pixgauge, time if len(time) > 5 else f"2031-03-01 {time}:00"):
        return add_unit(pixgauge, serial, idd, *arguments)


@pytest.mark.parametrize("logs", [["old.db", "new.db"], ["new.db", "old.db"]])
def test_logs_merge_in_any_order(pixgauge, logs):
    add_at(pixgauge, "08:00", GOOD, "--db", "old.db")
    add_at(pixgauge, "09:00", BAD, "--db", "new.db")
    pixgauge("db", "merge", *logs, status=0)
    assert latest_verdict(pixgauge, "A1") == "FAIL"
    assert [run["verdict"] for run in pixgauge.lines("log")] == ["PASS", "FAIL"]


@pytest.mark.parametrize("then, station", [("07:58", "S1"), ("07:58", "S2"), ("2020-01-01 00:00:00", "S2")])
def test_sequence_outranks_clocks_even_after_a_merge(pixgauge, then, station):
    add_at(pixgauge, "08:00", GOOD, "--station", "S1")
    pixgauge("db", "backup", "early.db", status=0)
    add_at(pixgauge, then, BAD, "--station", station)
    pixgauge("db", "merge", "pixgauge.db", "early.db", "--db", "all.db", status=0)
    assert [latest_verdict(pixgauge, "A1", "--db", log) for log in ("pixgauge.db", "all.db")] == ["FAIL"] * 2


def test_a_clock_behind_its_log_is_not_trusted_against_another_log(pixgauge):
    add_at(pixgauge, "08:00", GOOD, "--db", "other.db", "--station", "S2")
    add_at(pixgauge, "09:00", GOOD, serial="Z")
    add_at(pixgauge, "2020-01-01 00:00:00", BAD)
    pixgauge("db", "merge", "other.db", status=0)
    assert pixgauge.json("report", "--serial", "A1")["verdict"] == "FAIL"


def test_a_named_person_ends_the_reign_of_a_clock_that_was_ahead(pixgauge):
    add_at(pixgauge, "2099-01-01 00:00:00", GOOD, serial="Z")
    assert "--by" in pixgauge.refusal("db", "clock", "--by", " ")
    with at_clock(pixgauge, "2031-03-01 07:00:00"):
        inspect = ("inspect", "unit", "--limits", "ours.csv", "--serial", "Z")
        assert "reach 2099-01-01T00:00 UTC" in pixgauge(*inspect, status=0).stderr
        pixgauge("db", "clock", "--by", "QA", status=0)
        assert pixgauge(*inspect, status=0).stderr == ""
    add_at(pixgauge, "08:00", GOOD)
    add_at(pixgauge, "09:00", BAD, "--db", "other.db", "--station", "S2")
    pixgauge("db", "merge", "other.db", status=0)
    assert pixgauge.json("report", "--serial", "A1")["verdict"] == "FAIL"
    assert [run["serial"] for run in pixgauge.lines("log", "--verdict", "PASS")] == ["Z", "Z", "Z", "A1"]


def test_the_plan_set_last_is_in_force(pixgauge):
    for time, size in (("08:00", 1000), ("07:58", 50)):
        with at_clock(pixgauge, f"2031-03-01 {time}:00"):
            pixgauge("lot", "L1", "--lot-size", size, "--aql", 1, status=0)
        pixgauge("db", "backup", f"{size}.db", status=0)
    pixgauge("db", "merge", "50.db", "1000.db", "--db", "all.db", status=0)
    for log in (pixgauge.db, pixgauge.folder / "all.db"):
        assert pixgauge.json("report", "--lot", "L1", "--db", log)["inspection"]["lot_size"] == 50
        assert pixgauge.sql("SELECT size FROM lots", db=log) == [(50,)]


@pytest.mark.parametrize("first, second", [("A1", "A1 "), ("A1", "a1"), ("A1", "\uff21\uff11"), ("A1", "\ufeffA1\u00a0\r"),
                                           ("A 1", "A\u3000 1"), ("\u00c91", "e\u03011"), ("\u30ab1", "\uff761")])
def test_spellings_of_one_serial(pixgauge, first, second):
    add_unit(pixgauge, first, GOOD)
    add_unit(pixgauge, second, BAD)
    assert latest_verdict(pixgauge, first) == "FAIL"
    assert pixgauge.sql("SELECT serial FROM runs ORDER BY run") == [(first,), (second,)]


def test_serials_that_differ_stay_apart(pixgauge):
    serials = ["A1", "A01", "A 1", "A-1", "\u04101", "\u00c11"]
    for serial in serials:
        add_unit(pixgauge, serial, GOOD)
    assert pixgauge.json("report", "--lot", "L1")["units"] == len(serials)


def test_a_profile_may_say_that_case_matters_even_afterwards(pixgauge):
    shipped = (ROOT / "devices/profiles/ICX205AK.ini").read_text()
    pixgauge.write("cased.ini", shipped.replace("[device]", "[device]\nserial_case_matters = yes"))
    add_unit(pixgauge, "A1", BAD)
    add_unit(pixgauge, "a1", GOOD, "--device", "cased.ini")
    assert [pixgauge.json("report", "--serial", serial)["verdict"] for serial in ("\uff211 ", "a1")] == ["FAIL", "PASS"]
    add_unit(pixgauge, "A1 ", GOOD, "--device", "cased.ini")
    report = pixgauge.json("report", "--lot", "L1")
    assert [report[key] for key in ("units", "first_pass_yield", "final_yield")] == [2, 0.5, 1]


def test_counted_serials_are_new_after_a_restore(pixgauge):
    pixgauge("run", *CIS, "--count", 1, status=0)
    pixgauge("db", "backup", "backup.db", status=0)
    lost = pixgauge.lines("run", *CIS, "--count", 2)
    shutil.copy(pixgauge.folder / "backup.db", pixgauge.db)
    # Twice, since a tag of four digits repeats once in 65,536 times.
    again = pixgauge.lines("run", *CIS, "--count", 1) + pixgauge.lines("run", *CIS, "--count", 1)
    assert [run["serial"][-6:] for run in lost] == [run["serial"][-6:] for run in again]
    assert [run["serial"] for run in lost] != [run["serial"] for run in again]


@pytest.mark.parametrize("idd, verdict", [(GOOD, "PASS"), (BAD, "FAIL")])
def test_a_run_without_a_verdict_supersedes_nothing_but_is_mentioned(pixgauge, idd, verdict):
    for value in (None, idd, None):
        add_unit(pixgauge, "A1", value)
    assert latest_verdict(pixgauge, "A1") == verdict
    assert "run 3 is ERROR" in pixgauge("report", "--serial", "A1", "--out", "unit.html").stderr
    assert "run 3 is ERROR" in (pixgauge.folder / "unit.html").read_text()
    assert f"That is {verdict}, in run 2" in pixgauge("report", "--run", 1).stderr


def test_stdf_has_no_result_for_a_test_that_was_not_run(pixgauge):
    run = pixgauge.json("run", *CIS, "--serial", "A1", status=0)
    records = stdf_records(pixgauge)
    measured = {test: value for test, value in run.values().items() if value is not None}
    assert run.having("MISSING")
    assert {each["TEST_TXT"]: each["RESULT"] for each in records if each["record"] == "PTR"} == pytest.approx(measured)
    assert {each["TEST_NAM"] for each in records if each["record"] == "TSR" and not each["EXEC_CNT"]} == set(run.having("MISSING"))
