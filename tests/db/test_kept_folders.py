"""A folder that `run --keep` left is that run's evidence, not a new test."""
import re
import shutil
import signal
from pathlib import Path

import pytest

from support.logs import latest_verdict
from support.station import simulated_rig, until

CIS = ("--device", "FC2R108-6410", "--lot", "L1", "--keep", "kept")
TIGHT = "test,min,max,unit\nIDD,,1,mA\n"


def forget_run(folder):
    """As version 1 wrote it."""
    ini = Path(folder, "capture.ini")
    ini.write_text(re.sub(r"\[run\]\n[^[]*", "", ini.read_text()))


@pytest.mark.parametrize("is_old", [False, True])
def test_old_frames_do_not_supersede_a_later_failure(pixgauge, is_old):
    first = pixgauge.json("run", *CIS, "--serial", "A1", status=0)
    pixgauge("run", *CIS, "--serial", "A1", "--defect", "dust", status=1)
    folder = shutil.move(first["frames_folder"], pixgauge.folder / "moved")
    if is_old:
        forget_run(folder)
    assert "That is FAIL, in run 2" in pixgauge("inspect", folder, status=0).stderr
    assert latest_verdict(pixgauge, "A1") == "FAIL"
    assert pixgauge.sql("SELECT original_uuid FROM runs WHERE run = 3") == [(first["uuid"],)]


def test_nor_do_they_from_another_log_and_they_are_no_attempt(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 2")
    folder = pixgauge.json("run", *CIS, "--serial", "A1", status=0)["frames_folder"]
    pixgauge.inspect(folder, status=0)
    pixgauge("run", *CIS, "--rig", "rig.ini", "--serial", "A1", "--defect", "dust", status=1)
    pixgauge.inspect(folder, "--db", "desk.db", status=0)
    pixgauge("db", "merge", "desk.db", status=0)
    assert latest_verdict(pixgauge, "A1") == "FAIL"


def test_the_latest_frames_may_be_judged_again(pixgauge):
    folder = pixgauge.json("run", *CIS, "--serial", "A1", status=0)["frames_folder"]
    assert pixgauge("inspect", folder, "--limits", pixgauge.write("tight.csv", TIGHT), status=1).stderr == ""
    assert latest_verdict(pixgauge, "A1") == "FAIL"


@pytest.mark.parametrize("is_old", [False, True])
def test_a_reference_units_folder_joins_no_yield_and_is_no_check(pixgauge, is_old):
    simulated_rig(pixgauge, "cis", "[reference GOLD]\n")
    rig = ("--rig", "rig.ini", *CIS)
    folder = pixgauge.json("run", *rig, "--serial", "GOLD", status=0)["frames_folder"]
    pixgauge("run", *rig, "--serial", "GOLD", "--limits", pixgauge.write("tight.csv", TIGHT), status=2)
    if is_old:
        forget_run(folder)
    assert pixgauge.inspect(folder, status=0)["kind"] == "reference"
    assert pixgauge.json("report", "--lot", "L1")["units"] == 0
    assert "failed its last check" in pixgauge.json("run", *rig, "--serial", "A1", status=2)["fault"]


@pytest.mark.parametrize("end, is_old", [(signal.SIGINT, False), (signal.SIGINT, True), (signal.SIGKILL, False)])
def test_an_aborted_runs_folder_does_not_pass(pixgauge, end, is_old):
    simulated_rig(pixgauge, "cis", manual="meter")
    pixgauge.write("ours.csv", "test,min,max,unit,required\nVdmin,-100,200,mV,\nIDD,,80,mA,no\n")
    station = pixgauge.start("run", "--rig", "rig.ini", *CIS, "--serial", "A1", "--limits", "ours.csv")
    until(lambda: list(pixgauge.folder.glob("kept/*/dark*")))
    station.send_signal(end)
    station.communicate()
    folder, = pixgauge.folder.glob("kept/*")
    if is_old:
        forget_run(folder)
    run = pixgauge.inspect(folder, status=3)
    assert (run["serial"], run["verdict"]) == ("A1", "ABORTED")
    assert is_old or end == signal.SIGKILL or run["Vdmin"]["status"] == "PASS"


def test_a_run_that_stopped_at_a_failure_cannot_pass_under_looser_limits(pixgauge):
    table = "test,min,max,unit,required\nVdmin,-100,{},mV,\nMTF_red,20,,%,no\n"
    pixgauge.write("tight.csv", table.format(-99))
    folder = pixgauge.json("run", *CIS, "--serial", "A1", "--limits", "tight.csv", "--stop-on-fail", status=1)["frames_folder"]
    pixgauge.inspect(folder, status=1)
    assert "stopped at a failure" in pixgauge.inspect(folder, "--limits", pixgauge.write("loose.csv", table.format(200)), status=2)["fault"]


def test_a_fault_of_the_rig_and_an_override_are_remembered(pixgauge):
    folder = pixgauge.json("run", *CIS, "--serial", "A1", "--override-by", "QA", "--override-reason", "100%; \u6837")["frames_folder"]
    ini = Path(folder, "capture.ini")
    text = ini.read_text()
    ini.write_text(text.replace("outcome = finished", "outcome = fault\nfault = the lamp%0Adrifted"))
    run = pixgauge.inspect(folder, status=2)
    assert "the lamp\ndrifted" in run["fault"] and run["override"] == pixgauge.lines("log")[0]["override"]
    ini.write_text(text.replace("outcome = finished", ""))
    assert "[run] lacks" in pixgauge.refusal("inspect", folder)


def test_an_old_folder_is_known_after_its_run_was_archived(pixgauge):
    first = pixgauge.json("run", *CIS, "--serial", "A1", "--override-by", "QA", "--override-reason", "trial", status=0)
    pixgauge("run", *CIS, "--serial", "A1", "--defect", "dust", status=1)
    folder = shutil.move(first["frames_folder"], pixgauge.folder / "moved")
    forget_run(folder)
    pixgauge("db", "archive", "old.db", status=0)
    assert pixgauge.inspect(folder, status=0)["override"] == "QA: trial"
    pixgauge("db", "merge", "old.db", status=0)
    assert latest_verdict(pixgauge, "A1") == "FAIL"


def test_inspecting_again_is_neither_a_trial_nor_a_retest(pixgauge):
    def study():
        return pixgauge.json("grr", "--lot", "L1", "--test", "UEp_red", status=0)

    for operator in ("Ann", "Bob"):
        pixgauge("run", *CIS, "--mode", "mono", "--study", "--operator", operator, stdin="A\nB\n" * 2)
    before = study()
    pixgauge.inspect(min(pixgauge.folder.glob("kept/*")))
    assert study() == before and before["trials"] == 2
    pixgauge.inspect(pixgauge.json("run", *CIS, "--serial", "Z", status=0)["frames_folder"], status=0)
    assert pixgauge.json("report", "--lot", "L1")["retested_units"] == 0
