"""Units without a verdict, and limits that change within a lot."""
import pytest

from support.logs import LIMITS, add_unit, stdf_records

GOOD, BAD, DEAD = 5, 10, None
WORD = ("--lot", "L1", "--by", "<b>QA", "--reason", "cracked")


def play(pixgauge, *units):
    """The plan is a sample of 2, which accepts on 0."""
    pixgauge("lot", "L1", "--lot-size", 8, "--aql", 6.5, status=0)
    for serial, idd in units:
        add_unit(pixgauge, serial, idd)


def decision(pixgauge, *arguments):
    inspection = pixgauge.json("report", "--lot", "L1", *arguments)["inspection"]
    return inspection["decision"], inspection["nonconforming"], inspection["remaining"]


@pytest.mark.parametrize("retest, then", [(GOOD, ("ACCEPT", 0, 0)), (BAD, ("REJECT", 1, 0)), (DEAD, ("PENDING", 0, 1))])
def test_a_unit_without_a_verdict_keeps_its_place_in_the_sample(pixgauge, retest, then):
    play(pixgauge, ("X", DEAD), ("A", GOOD), ("B", GOOD))
    assert decision(pixgauge) == ("PENDING", 0, 1)
    assert "neither yield: X." in pixgauge("report", "--lot", "L1").stdout
    add_unit(pixgauge, "x", retest)
    assert decision(pixgauge) == then


def test_a_rejection_neither_waits_nor_is_undone(pixgauge):
    play(pixgauge, ("X", DEAD), ("A", GOOD), ("B", BAD))
    assert decision(pixgauge) == ("REJECT", 1, 0)
    add_unit(pixgauge, "X", GOOD)
    assert decision(pixgauge) == ("REJECT", 1, 0)


@pytest.mark.parametrize("outcome, then", [("withdrawn", ("ACCEPT", 0, 0)), ("nonconforming", ("REJECT", 2, 0))])
def test_a_named_person_logs_what_became_of_it(pixgauge, outcome, then):
    play(pixgauge, ("X", DEAD), ("Y", DEAD), ("A", GOOD), ("B", GOOD))
    assert '"A" is not one' in pixgauge.refusal("dispose", "X", "A", "--as", outcome, *WORD)
    assert "needs a name" in pixgauge.refusal("dispose", "X", "--as", outcome, "--lot", "L1", "--by", " ", "--reason", "why")
    assert decision(pixgauge) == ("PENDING", 0, 2)
    pixgauge("dispose", "x ", "Y", "--as", outcome, *WORD, status=0)
    pixgauge("db", "merge", "pixgauge.db", "pixgauge.db", "--db", "all.db", status=0)
    assert decision(pixgauge) == decision(pixgauge, "--db", "all.db", "--out", "lot.html") == then
    assert f"<td>X<td>{outcome}<td>&lt;b&gt;QA<td>cracked" in (pixgauge.folder / "lot.html").read_text()
    assert pixgauge.sql("SELECT serial, outcome FROM dispositions", db=pixgauge.folder / "all.db") == [("X", outcome), ("Y", outcome)]


def test_a_withdrawn_unit_is_replaced_and_a_later_verdict_outranks_the_word(pixgauge):
    play(pixgauge, ("X", DEAD), ("A", GOOD))
    pixgauge("dispose", "X", "--as", "withdrawn", *WORD, status=0)
    assert decision(pixgauge) == ("PENDING", 0, 1)
    add_unit(pixgauge, "X", BAD)
    assert decision(pixgauge) == ("REJECT", 1, 0)


def test_every_run_and_report_names_its_table(pixgauge):
    table = str(pixgauge.folder / "ours.csv")
    assert add_unit(pixgauge, "A", GOOD)["limits_origin"] == table
    assert pixgauge.sql("SELECT limits_origin FROM runs") == [(table,)]
    for arguments in (["--serial", "A"], ["--lot", "L1"]):
        assert table in pixgauge("report", *arguments).stdout and table in pixgauge("report", *arguments, "--json").stdout
        assert table in pixgauge("report", *arguments, "--out", "-").stdout
    assert stdf_records(pixgauge)[1]["SPEC_NAM"] == table
    assert pixgauge.json("report", "--lot", "L1")["warnings"] == []
    assert "built-in" in pixgauge("run", "--device", "FC2R108-6410", "--serial", "B", status=0).stdout


def test_a_lot_retested_under_looser_limits_says_so(pixgauge):
    for limits in (LIMITS, LIMITS.replace("2,9", "2,12")):
        for serial, idd in (("A", BAD), ("B", GOOD)):
            add_unit(pixgauge, serial, idd, limits=limits)
    report = pixgauge.json("report", "--lot", "L1", "--out", "lot.html")
    assert [report[key] for key in ("final_yield", "limits_changed", "passed_under_other_limits")] == [1, True, 1]
    assert [table["runs"] for table in report["limit_tables"]] == [2, 2] and report["tests"][0]["limits_changed"]
    for text in (pixgauge("report", "--lot", "L1").stdout, (pixgauge.folder / "lot.html").read_text(),
                 pixgauge("spc", "--lot", "L1", "--test", "IDD").stderr):
        assert "for 2 to 9 mA; other runs had 2 to 12 mA" in " ".join(text.split())


def test_so_does_one_whose_failing_row_was_dropped(pixgauge):
    pixgauge("run", "--device", "FC2R108-6410", "--lot", "L1", "--serial", "A", "--defect", "dust", status=1)
    pixgauge("run", "--device", "FC2R108-6410", "--lot", "L1", "--serial", "A", "--defect", "dust", "--limits",
             pixgauge.write("few.csv", "test,min,max,unit\nIDD,,80,mA\n"), status=0)
    assert "then passed under another: 1." in pixgauge.json("report", "--lot", "L1")["warnings"][0]
