"""Runs for a gauge study: as many as it needs, and in no yield."""
import statistics

import pytest

from support.station import Station, simulated_rig

CIS = ("--rig", "rig.ini", "--device", "FC2R108-6410", "--mode", "mono")


def test_a_study_is_read_by_grr_and_stays_out_of_the_yield(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nmax_attempts = 1")
    pixgauge("run", *CIS, "--lot", "S", stdin="1+dust\n9\n", status=1)
    runs = [run for name in ("Ann", "Bob", "Cy")
            for run in pixgauge.lines("run", *CIS, "--study", "--lot", "S", "--operator", name, stdin="1+dust\n2\n" * 3)]
    assert {run["kind"] for run in runs} == {"study"} and all(run["fault"] is None for run in runs)

    study = pixgauge.json("grr", "--lot", "S", "--test", "Vpmax_red")
    assert (study["parts"], study["appraisers"], study["trials"]) == (2, 3, 3)
    values = [run["Vpmax_red"]["value"] for run in runs]
    means = [statistics.mean(values[part::2]) for part in (0, 1)]
    assert study["anova"][0]["ss"] == pytest.approx(9 * 2 * statistics.pvariance(means))

    lot = pixgauge.json("report", "--lot", "S")
    assert (lot["units"], lot["final_yield"]) == (2, 0.5)
    assert [run["verdict"] for run in pixgauge.lines("run", *CIS, stdin="2\n1+dust\n")] == ["PASS", "ERROR"]


def test_a_study_needs_a_lot_named_parts_and_a_trusted_station(pixgauge):
    simulated_rig(pixgauge, "cis", "calibration_due = 2020-01-01")
    assert "--lot" in pixgauge.refusal("run", *CIS, "--study", "--serial", "A")
    assert "scan their serials" in pixgauge.refusal("run", *CIS, "--study", "--lot", "S", "--count", 2)
    assert "overdue" in pixgauge.refusal("run", *CIS, "--study", "--lot", "S", "--serial", "A")


def test_a_study_publishes_no_tables(pixgauge):
    simulated_rig(pixgauge, "cis")
    run = pixgauge.json("run", *CIS, "--study", "--lot", "S", "--serial", "A", "--calibrate", "tables", status=0)
    assert run["tables_folder"] is None


def test_a_study_on_the_screen_lasts_through_a_restart_until_it_is_ended(pixgauge):
    simulated_rig(pixgauge, "cis")
    with Station(pixgauge, *CIS) as station:
        assert station.call("/api/shift", {"operator": "Ann", "study": True})[1]["error"] == "study_needs_lot"
        station.call("/api/shift", {"operator": "Ann", "lot": "S", "study": True})
        assert {station.test(serial)["kind"] for serial in ["A1", "A2"] * 9} == {"study"}
    with Station(pixgauge, *CIS) as station:
        state = station.call("/api/state")[1]
        assert (state["study"], state["shift"]["units"], state["shift"]["final_yield"]) == (True, 2, None)
        assert station.call("/api/shift", {"operator": "Ann", "lot": "L"})[1]["shift"]["units"] == 0
    with Station(pixgauge, *CIS) as station:
        assert station.test("A1")["kind"] == "test"
