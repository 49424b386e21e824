"""Which units `run` and `serve` take. Both ask one function, and differ only in their defaults."""
import os
import subprocess

import pytest

from support.program import ROOT
from support.station import Station, simulated_rig, until

PART = "FC2R108-6410"
CIS = ("--rig", "rig.ini", "--device", PART, "--mode", "mono")
OVERDUE = "calibration_due = 2020-01-01\n"
OVERRIDE = ("--override-by", "QA", "--override-reason", "booked")


def verdicts(pixgauge, *serials, more=(), status=None):
    return [run["verdict"] for run in pixgauge.lines("run", *CIS, *more, stdin="\n".join(serials), status=status)]


def test_run_limits_attempts_only_when_told_to(pixgauge):
    simulated_rig(pixgauge, "cis")
    assert verdicts(pixgauge, *["A1"] * 4) == ["PASS"] * 4
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 2")
    assert verdicts(pixgauge, "B1", "B1", "B1", "B2") == ["PASS", "PASS", "ERROR", "PASS"]
    refused = pixgauge.json("run", *CIS, "--serial", "B1", *OVERRIDE)
    assert "all its 2 attempts" in refused["fault"] and refused["IDD"]["value"] is None


def test_no_spelling_or_mode_gets_round_the_attempts(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 1")
    pixgauge("run", *CIS, "--serial", "A1", status=0)
    for arguments in (["A1 "], ["a1"], ["Ａ１"], ["A1", "--mode", "white"]):
        mode = () if "--mode" in arguments else CIS[4:]
        assert "all its 1 attempts" in pixgauge.refusal("run", *CIS[:4], *mode, "--serial", *arguments)
    with Station(pixgauge, *CIS) as station:
        assert station.refusal("a1") == "no_attempts_left"


def test_an_error_uses_no_attempt_and_a_profile_may_tell_cases_apart(pixgauge):
    profile = (ROOT / f"devices/profiles/{PART}.ini").read_text()
    pixgauge.write("cased.ini", profile.replace("[device]", "[device]\nserial_case_matters = yes"))
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 1\n[reference GOLD]")
    runs = pixgauge.lines("run", *CIS[:2], "--device", "cased.ini", stdin="A1\ngold\nGOLD\nA1\na1\na1\n")
    assert [run["verdict"] for run in runs] == ["ERROR", "ERROR", "PASS", "PASS", "PASS", "ERROR"]


def test_the_screen_allows_three_confirmed_attempts(pixgauge):
    simulated_rig(pixgauge, "cis")
    with Station(pixgauge, *CIS) as station:
        station.test("A1")
        status, refusal = station.call("/api/start", {"serial": "A1"})
        assert (status, refusal["error"], refusal["attempt"], refusal["max_attempts"]) == (409, "retest", 2, 3)
        station.test("A1", attempt=2)
        assert station.refusal("A1", attempt=2) == "retest"
        station.test("A1", attempt=3)
        assert station.refusal("A1", attempt=4) == "no_attempts_left"


def test_a_scan_that_is_no_serial_is_refused_and_the_batch_goes_on(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nserial_pattern = A[0-9]+")
    runs = pixgauge.lines("run", *CIS, stdin="xA1\nA1x\nA1\n", status=2)
    assert [(run["verdict"], run["kind"]) for run in runs] == [("ERROR", "misscan")] * 2 + [("PASS", "test")]
    assert "does not match" in runs[0]["fault"] and runs[0]["IDD"]["value"] is None


def test_two_scans_joined_by_a_tab_are_no_serial(pixgauge):
    simulated_rig(pixgauge, "cis")
    assert verdicts(pixgauge, "A1\tA2", "A3\rA4", "A5\t\r") == ["ERROR", "ERROR", "PASS"]
    with Station(pixgauge, *CIS) as station:
        assert station.refusal("A1\tA2") == "bad_serial"


def test_an_overlong_scan_is_an_error_and_the_batch_goes_on(pixgauge):
    simulated_rig(pixgauge, "cis")
    scans = ["A" * 1000, "B" * 1001, "C" + " " * 3000 + "C", "é" * 900, "D"]
    assert verdicts(pixgauge, *scans, status=2) == ["PASS", "ERROR", "ERROR", "ERROR", "PASS"]
    with Station(pixgauge, *CIS) as station:
        assert station.refusal("B" * 1001) == "bad_serial"
        assert station.call("/api/shift", {"operator": "Ann", "lot": "L" * 1001})[0] == 400


def test_input_that_cannot_be_read_is_not_the_end_of_a_good_batch(pixgauge):
    simulated_rig(pixgauge, "cis")
    folder = os.open(pixgauge.folder, os.O_RDONLY)
    with pixgauge.start("run", *CIS, stdin=folder, stdout=subprocess.DEVNULL) as process:
        assert "cannot read standard input" in process.stderr.read() and process.wait() == 2
    os.close(folder)


def test_nothing_starts_or_changes_during_a_test(pixgauge):
    simulated_rig(pixgauge, "cis", manual="target")
    with Station(pixgauge, *CIS) as station:
        station.call("/api/start", {"serial": "A1"})
        until(station.prompt)
        assert station.refusal("A2") == "busy"
        assert station.call("/api/shift", {"operator": "Bob"})[0] == 409
        assert station.call("/api/override", {"name": "QA", "reason": "hurry"})[0] == 409
        assert station.call("/api/state")[1]["testing"]["serial"] == "A1"
    assert pixgauge.sql("SELECT serial, verdict FROM runs") == [("A1", "ABORTED")]


@pytest.mark.parametrize("keys, message", [
    ("device = FC2R108-641O", f'did you mean "{PART}"?'), ("device = FC2R108", "did you mean"),
    (f"device = SHEC {PART} module", "did you mean"), ("mode = mnoo", 'did you mean "mono"?'),
    (f"device = {PART}\nmode = grey", 'unknown mode "grey"')])
def test_a_slip_does_not_switch_a_reference_off(pixgauge, keys, message):
    rig = simulated_rig(pixgauge, "cis", f"[reference GOLD]\n{keys}")
    refusal = pixgauge.refusal("run", *CIS, "--serial", "A")
    assert message in refusal and f"rig.ini:{len(rig.read_text().splitlines())}:" in refusal


def test_whose_reference_it_is(pixgauge):
    profile = (ROOT / f"devices/profiles/{PART}.ini").read_text()
    pixgauge.write("parts/ours.ini", profile)
    pixgauge.write("sibling.ini", profile.replace(f"name = {PART}", "name = FC2R108-6411"))

    def told(keys, *arguments):
        simulated_rig(pixgauge, "cis", f"[reference GOLD]\n{keys}")
        return pixgauge("run", *(arguments or CIS), "--serial", "A").stderr

    for keys in ("device =", "device = fc2r108 6410", "device = parts/ours.ini", "mode = MONO"):
        assert "GOLD is due" in told(keys), keys
    assert "GOLD is due" in told("mode = colour", *CIS[:4])
    for keys in ("device = ICX205AK", "device = FC2R108-6411", "mode = white"):
        assert told(keys) == "", keys
    assert 'its device "OTHER" is unknown here' in told("device = OTHER")


def test_a_reference_is_known_by_any_spelling_and_meets_all_its_sections(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]\nverdict = PASS\n[reference gold]\nIDD = 1 +- 0.1")
    run = pixgauge.json("run", *CIS, "--serial", "Gold")
    assert (run["kind"], run["serial"]) == ("reference", "Gold") and "instead of 1" in run["fault"]


def test_an_override_does_not_cover_a_check_that_fails_later(pixgauge):
    simulated_rig(pixgauge, "cis", "[reference GOLD]")
    assert verdicts(pixgauge, "GOLD") == ["PASS"]
    simulated_rig(pixgauge, "cis", OVERDUE + "[reference GOLD]\nIDD = 1 +- 0.1")
    runs = pixgauge.lines("run", *CIS, *OVERRIDE, stdin="A1\nGOLD\nA2\n")
    assert [run["verdict"] for run in runs] == ["PASS", "ERROR", "ERROR"] and "GOLD failed its last check" in runs[2]["fault"]
    assert pixgauge.sql("SELECT cause FROM overrides") == [("calibration_overdue board",)]
    # Leave to go on after one failed check does not cover the next.
    assert verdicts(pixgauge, "A2", "GOLD", "A3", more=OVERRIDE) == ["PASS", "ERROR", "ERROR"]


def test_a_counted_batch_under_an_override_still_calls_for_a_check_that_falls_due(pixgauge):
    simulated_rig(pixgauge, "cis", OVERDUE + "[trust]\ncheck_every_units = 2\n[reference GOLD]")
    assert [run["kind"] for run in pixgauge.lines("run", *CIS, "--count", 3, status=2)] == ["reference"]
    runs = pixgauge.lines("run", *CIS, "--count", 3, *OVERRIDE, status=0)
    assert [run["kind"] for run in runs] == ["test", "test", "reference", "test"]
    runs = pixgauge.lines("run", *CIS, "--count", 1, *OVERRIDE, "--db", "new.db", status=0)
    assert [run["kind"] for run in runs] == ["test"], "a check that was due at the start is covered"


def test_on_the_screen_each_cause_has_its_own_override(pixgauge):
    simulated_rig(pixgauge, "cis", OVERDUE + "[reference GOLD]\nIDD = 1 +- 0.1")

    def override(name, **more):
        return station.call("/api/override", {"name": name, "reason": "booked", **more})[1]

    with Station(pixgauge, *CIS) as station:
        calibration, check = station.call("/api/state")[1]["notices"]
        state = override("Ann", cause=calibration["cause"])
        assert [notice["overridden"] for notice in state["notices"]] == [True, False]
        assert station.refusal("A1") == "untrusted"
        override("Bob", cause=check["cause"])
        assert station.test("A1")["override"] == "Ann: booked; Bob: booked"
        assert station.test("GOLD")["verdict"] == "ERROR"
        assert station.refusal("A2") == "untrusted"
        assert station.call("/api/state")[1]["override"] == "Ann: booked"
        override("Cy")
        assert station.test("A2")["verdict"] == "PASS"
        station.call("/api/override", {"end": True})
        assert station.refusal("A3") == "untrusted"
