import datetime

import pytest

from support.station import simulated_rig

CIS = ("run", "--rig", "rig.ini", "--device", "FC2R108-6410", "--mode", "mono")


def test_a_drifting_lamp_is_caught_and_stops_the_line_until_a_check_passes(pixgauge):
    ccd = ("run", "--rig", "rig.ini", "--device", "ICX649BKA", "--limits", pixgauge.write("s.csv", "test,min,max,unit\nS,100,,mV\n"))
    simulated_rig(pixgauge, "ccd")
    known = pixgauge.json(*ccd, "--serial", "GOLD", "--db", "other.db")["S"]["value"]
    rules = f"[trust]\ncheck_every_units = 2\n[reference GOLD]\nS = {known} +- 2.5 %\n"
    simulated_rig(pixgauge, "ccd", rules + "[sim]\nlamp_drift = 0.006")
    runs = pixgauge.lines(*ccd, "--count", 20, status=2)
    assert [run["kind"] for run in runs] == ["reference", "test", "test"] * 2 + ["reference"]
    assert runs[-1]["verdict"] == "ERROR" and "instead of" in runs[-1]["fault"]
    assert pixgauge.json("report")["units"] == 4

    simulated_rig(pixgauge, "ccd", rules)
    assert [run["verdict"] for run in pixgauge.lines(*ccd, stdin="A\nGOLD\nA\n")] == ["ERROR", "PASS", "PASS"]


def test_a_known_bad_unit_must_fail_as_known(pixgauge):
    for section, verdict in [("[reference B+dust]\nverdict = FAIL", "FAIL"), ("[reference B+dust]\nfails = IDD", "ERROR"),
                             ("[reference B]\nverdict = FAIL", "ERROR")]:
        simulated_rig(pixgauge, "cis", section)
        assert pixgauge.lines(*CIS, "--count", 1, "--db", f"{len(section)}.db")[0]["verdict"] == verdict


def test_a_check_goes_out_of_date(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\ncheck_every_h = 8\n[reference GOLD]")
    pixgauge(*CIS, stdin="GOLD\nA\n", status=0)
    pixgauge.sql("UPDATE run_start SET started_utc = strftime('%Y-%m-%dT%H:%M:%fZ', started_utc, '-9 hours')")
    assert "GOLD is due" in pixgauge.refusal(*CIS, "--serial", "B")


def test_calibration_dates_and_the_override(pixgauge):
    today = datetime.datetime.now(datetime.timezone.utc).date()
    simulated_rig(pixgauge, "cis", f"calibration_due = {today + datetime.timedelta(5)}")
    assert "board is due in" in pixgauge(*CIS, "--serial", "A", status=0).stderr
    simulated_rig(pixgauge, "cis", f"calibration_due = {today - datetime.timedelta(1)}")
    assert "overdue" in pixgauge.refusal(*CIS, "--serial", "B")
    assert "a name and a reason" in pixgauge.refusal(*CIS, "--serial", "B", "--override-by", "QA")
    pixgauge(*CIS, "--count", 2, "--override-by", "QA", "--override-reason", "booked", status=0)
    assert pixgauge.sql("SELECT override FROM runs") == [(None,), (None,), ("QA: booked",), ("QA: booked",)]
    assert pixgauge.sql("SELECT name, reason FROM overrides") == [("QA", "booked")]


def test_alerts(pixgauge):
    simulated_rig(pixgauge, "cis", "[alerts]\nfailures_in_a_row = 3\nmin_yield = 0.8\nwindow = 10\ndrift_sigmas = 2")
    assert pixgauge(*CIS, "--count", 40, "--seed", 1, "--lot", "A", status=0).stderr == ""
    told = pixgauge(*CIS, "--count", 3, "--defect", "dust", "--lot", "A", status=1).stderr
    assert "the last 3 units failed" in told and "7 of the last 10" in told
    pixgauge.sql("UPDATE run_result SET value = value - 20 WHERE test = 'IDD' AND run <= 10")
    assert "the mean of IDD has drifted" in pixgauge(*CIS, "--count", 1, "--lot", "A").stderr


@pytest.mark.parametrize("rules, cause", [
    ("[trust]\ncheck_every_h = 8", "no unit is named"), ("[reference G]\nIDD = 4", "no tolerance"),
    ("[reference G]\nIDDD = 4 +- 1", 'did you mean "IDD"'), ("calibration_due = 1/2/27", "no date"),
    ("[trust]\nserial_pattern = (", "regular expression")])
def test_bad_rules_are_refused(pixgauge, rules, cause):
    simulated_rig(pixgauge, "cis", rules)
    assert cause in pixgauge.refusal(*CIS, "--serial", "A")


def test_an_override_of_nothing_says_so(pixgauge):
    arguments = ("--serial", "A1", "--override-by", "QA", "--override-reason", "habit")
    simulated_rig(pixgauge, "cis")
    assert "covers nothing" in pixgauge(*CIS, *arguments, status=0).stderr
    simulated_rig(pixgauge, "cis", "calibration_due = 2020-01-01")
    assert "covers nothing" not in pixgauge(*CIS, *arguments, status=0).stderr
    assert pixgauge.sql("SELECT override FROM runs") == [("QA: habit",)] * 2
