"""A manual meter's reading is typed where a scanner types too."""
import os
import pty
import time

import pytest

from support.program import ROOT
from support.station import Station, simulated_rig, until

CIS = ("--rig", "rig.ini", "--device", "FC2R108-6410", "--mode", "mono")
READING_S = 0.6


@pytest.fixture(autouse=True)
def rig(pixgauge):
    simulated_rig(pixgauge, "cis", manual="meter")


@pytest.mark.parametrize("typed, idd", [
    ("000042\n\n", None), ("42\n", None), ("42\nA2\n\n", None), ("42\n43\n", None), ("1" * 2000 + "\n", None),
    ("42\n\n", 42), ("42\n61\n\n", 61), ("000042\n61.5\n", 61.5)])
def test_what_could_be_a_serial_is_no_reading_until_it_is_confirmed(pixgauge, typed, idd):
    run = pixgauge.json("run", *CIS, stdin="A1\n" + typed)
    assert run["IDD"]["value"] == idd and (run["verdict"] == "ABORTED") == (idd is None)


def test_a_person_sees_each_reading_and_a_second_enter_does_not_confirm_it(pixgauge):
    keyboard, terminal = pty.openpty()

    def wait_for(words):
        told = ""
        while not told.endswith(words):
            character = process.stderr.read(1)
            assert character, told
            told += character

    with pixgauge.start("run", *CIS, "--serial", "A1", stdin=terminal) as process:
        try:
            wait_for("type it: ")
            os.write(keyboard, b"4.2\n\n61.5\n")
            wait_for("shows 61.5, then press Enter, or type the right value: ")
            time.sleep(READING_S)
            os.write(keyboard, b"\n")
            assert process.wait(60) == 0
        finally:
            process.kill()
    os.close(keyboard)
    os.close(terminal)
    assert pixgauge.sql("SELECT value FROM results WHERE test = 'IDD'") == [(61.5,)]


def test_the_api_shows_typed_text_back_and_takes_a_programs_number(pixgauge):
    def answer(**body):
        return station.call("/api/answer", {"prompt": until(station.prompt)["number"], **body})

    def idd():
        run = until(lambda: station.call("/api/state")[1]["last"])
        return next(result["value"] for result in run["results"] if result["test"] == "IDD")

    with Station(pixgauge, *CIS) as station:
        station.call("/api/start", {"serial": "A1"})
        assert answer(value="000042")[1]["error"] == "bad_value"
        first = station.prompt()["number"]
        answer(value="42")
        assert (station.prompt()["value"], station.prompt()["wants_value"]) == (42, False)
        assert station.call("/api/answer", {"prompt": first})[1]["error"] == "no_prompt"
        assert answer(value="7" * 2000)[0] == answer()[0] == 400
        answer(value="61.5", by_hand=True)
        assert station.prompt()["value"] == 61.5
        answer()
        assert idd() == 61.5
        station.call("/api/start", {"serial": "A2"})
        answer(value=55)
        assert idd() == 55


@pytest.mark.parametrize("typed, words", [("0.044", "the supply delivers"), ("0", "the supply delivers"),
                                          ("44000.0", "the supply delivers"), ("-44.0", "reversed")])
def test_a_reading_that_cannot_be_the_units_is_the_benchs_fault(pixgauge, typed, words):
    assert words in pixgauge.json("run", *CIS, "--serial", "A1", stdin=f"{typed}\n\n", status=2)["fault"]


def test_a_unit_that_draws_too_little_by_the_supply_too_is_dead(pixgauge):
    profile = (ROOT / "devices/profiles/FC2R108-6410.ini").read_text()
    pixgauge.write("hungry.ini", profile.replace("min_current_ma = 2 ", "min_current_ma = 100 "))
    run = pixgauge.json("run", "--rig", "rig.ini", "--device", "hungry.ini", "--serial", "A1", stdin="0\n\n", status=1)
    assert (run["dead"]["status"], run["IDD"]["value"]) == ("FAIL", 0)
