import csv
import json
import os

import pytest

from support import stdf
from support.logs import add_unit

HOSTILE = "=1+1<script>\"x\x1b[31m\u4e2d"


@pytest.fixture
def lot(pixgauge):
    for serial, idd in [("A", 5), ("B", 10), ("B", 5.5), ("C", None), ("C", 6), (HOSTILE, 1), ("E", None)]:
        add_unit(pixgauge, serial, idd, "--operator", HOSTILE, "--note", HOSTILE)
    return pixgauge


def test_yield_counts_units_and_leaves_out_simulated_runs(lot):
    lot("run", "--device", "FC2R108-6410", "--lot", "L1", "--count", 2, status=0)
    report = lot.json("report", "--lot", "L1")
    assert [report[key] for key in ("units", "runs", "first_pass_yield", "final_yield", "error_runs", "unjudged_units")] == [
        4, 7, 0.5, 0.75, 2, 1]
    assert report["bins"] == [{"bin": 1, "units": 3}, {"bin": 7, "units": 1}]
    assert (report["tests"][0]["mean"], report["tests"][0]["first_failures"]) == (5.5, 2)
    simulated = lot.json("report", "--lot", "L1", "--source", "sim")
    assert (simulated["units"], simulated["simulated"]) == (2, True)
    assert lot.json("report", "--lot", "L1", "--until", "2001-01-01")["final_yield"] is None
    assert "no UTC date" in lot.refusal("report", "--since", "2026-02-30")


@pytest.mark.parametrize("size, aql, decision, remaining", [(1000, 1.0, "PENDING", 76), (1000, 0.4, "REJECT", 0), (8, 6.5, "REJECT", 0)])
def test_lot_decision(lot, size, aql, decision, remaining):
    lot("lot", "L1", "--lot-size", size, "--aql", aql, "--supplier", HOSTILE, status=0)
    inspection = lot.json("report", "--lot", "L1", "--out", "lot.html")["inspection"]
    assert (inspection["decision"], inspection["remaining"]) == (decision, remaining)
    assert decision in (lot.folder / "lot.html").read_text()


def test_a_full_clean_sample_is_accepted(pixgauge):
    pixgauge("lot", "L1", "--lot-size", 8, "--aql", 6.5, status=0)
    for serial, decision in [("A", "PENDING"), ("A", "PENDING"), ("B", "ACCEPT")]:
        add_unit(pixgauge, serial, 5)
        assert pixgauge.json("report", "--lot", "L1")["inspection"]["decision"] == decision


def test_users_text_stays_text(lot):
    for arguments in (["--lot", "L1"], ["--serial", HOSTILE], ["--serial", "E"], ["--lot", HOSTILE]):
        assert "\x1b" not in lot("report", *arguments, status=0).stdout
        lot("report", *arguments, "--out", "r.html", status=0)
        page = (lot.folder / "r.html").read_text()
        assert "<script" not in page and "\x1b" not in page and page.endswith("</html>\n")
    assert "\x1b" not in lot("log", status=0).stdout
    assert [run["serial"] for run in lot.lines("log", "--verdict", "fail")] == ["B", HOSTILE]


@pytest.mark.parametrize("device, defect, captions", [
    ("ICX205AK", "dead_column", ["defects:", "dark: mean level"]), ("FC2R108-6410", "dust", ["mtf_red", "LED adjustment"])])
def test_unit_report_has_pictures_without_frames(pixgauge, device, defect, captions):
    pixgauge("run", "--device", device, "--serial", "S", "--defect", defect, status=1)
    pixgauge("report", "--serial", "S", "--out", "r.html", status=0)
    page = (pixgauge.folder / "r.html").read_text()
    assert all(caption in page for caption in ["Simulated", "Instruments", "Conditions", *captions])


def exported(pixgauge, kind, lot="L1"):
    pixgauge("export", "--format", kind, "--lot", lot, "--out", "out", status=0)
    return (pixgauge.folder / "out").read_bytes()


def test_csv_and_json_exports(lot):
    for kind, column in (("csv", "IDD"), ("csv-long", "value")):
        data = exported(lot, kind)
        rows = list(csv.DictReader(data.decode("utf-8-sig").splitlines()))
        assert data.startswith(b"\xef\xbb\xbf") and [row[column] for row in rows] == ["5", "10", "5.5", "", "6", "1", ""]
        assert rows[5]["serial"] == "'" + HOSTILE
        assert exported(lot, kind, "none").count(b"\n") == 1
    assert json.loads(exported(lot, "json").splitlines()[5])["serial"] == HOSTILE
    assert "the log itself" in lot.refusal("export", "--format", "csv", "--out", "pixgauge.db")


def test_stdf_fields(lot):
    add_unit(lot, "F" * 300, 9, limits="test,min,max,unit,number\nIDD,,<9,mA,900\n")
    records = stdf.read(exported(lot, "stdf"))

    def column(record, field):
        return [each[field] for each in records if each["record"] == record]

    judged, unmeasured = ["PIR", "PTR", "PRR"], ["PIR", "PRR"]
    assert [each["record"] for each in records] == ["FAR", "MIR", *judged * 3, *unmeasured, *judged * 2, *unmeasured, *judged, "TSR",
                                                    *["HBR"] * 4, *["SBR"] * 4, "PCR", "MRR"]
    assert column("PTR", "TEST_FLG") == [0, 0x80, 0, 0, 0x80, 0x80]
    assert column("PTR", "PARM_FLG") == [0xC0, 0xC8, 0xC0, 0xC0, 0xD0, 0x08]
    assert column("PTR", "OPT_FLAG") == [0x0E] * 5 + [0x4E]
    assert column("PRR", "NUM_TEST") == [1, 1, 1, 0, 1, 1, 0, 1]
    assert column("PRR", "PART_FLG") == [0, 8, 1, 0x1C, 1, 8, 0x1C, 8]
    assert column("PRR", "PART_ID")[7] == "F" * 255
    assert list(zip(column("HBR", "NUM"), column("HBR", "CNT"))) == [(0, 2), (1, 3), (2, 1), (7, 2)]
    assert [column("TSR", field)[0] for field in ("TEST_NUM", "EXEC_CNT", "FAIL_CNT", "TST_SUMS")] == [900, 6, 3, 36.5]
    assert [column("PCR", field)[0] for field in ("PART_CNT", "RTST_CNT", "ABRT_CNT", "GOOD_CNT")] == [8, 2, 2, 3]
    assert column("MIR", "START_T") <= column("MRR", "FINISH_T")
    assert [each["record"] for each in stdf.read(exported(lot, "stdf", "none"))] == ["FAR", "MIR", "PCR", "MRR"]


def test_the_next_export_removes_only_what_a_killed_one_left(lot):
    ended = lot.start("--version")
    ended.communicate()
    kept = {f".out.csv.{os.getpid()}.part", f".other.csv.{ended.pid}.part", f".out.csv.{ended.pid}.notes"}
    for name in (*kept, f".out.csv.{ended.pid}.part"):
        lot.write(name, "half")
    lot("export", "--format", "csv", "--out", "out.csv", status=0)
    assert {path.name for path in lot.folder.glob(".o*")} == kept
