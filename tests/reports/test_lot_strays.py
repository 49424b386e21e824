"""What is known of a lot's units outside its own runs: in other logs, without its name, or from a person."""
import pytest

from support.logs import add_unit
from support.station import at_clock

GOOD, BAD, DEAD = 5, 10, None
WORD = ("--lot", "L1", "--by", "QA", "--reason", "cracked")


@pytest.fixture(autouse=True)
def plan(pixgauge):
    """A sample of 2, which accepts on 0."""
    pixgauge("lot", "L1", "--lot-size", 2, "--aql", 1, status=0)


def standing(pixgauge, *arguments):
    report = pixgauge.json("report", "--lot", "L1", *arguments)
    return report["inspection"] and report["inspection"]["decision"], " ".join(report["warnings"])


def pass_the_sample(pixgauge):
    add_unit(pixgauge, "A", GOOD)
    add_unit(pixgauge, "B", GOOD)


@pytest.mark.parametrize("earlier, outcome, then", [(GOOD, "nonconforming", "REJECT"), (GOOD, "withdrawn", "PENDING"),
                                                    (BAD, "withdrawn", "REJECT")])
def test_an_earlier_verdict_does_not_outrank_a_disposition(pixgauge, earlier, outcome, then):
    add_unit(pixgauge, "A", earlier, "--db", "other.db")
    add_unit(pixgauge, "B", GOOD)
    add_unit(pixgauge, "A", DEAD)
    pixgauge("dispose", "A", "--as", outcome, *WORD, status=0)
    pixgauge("db", "merge", "other.db", status=0)
    decision, warnings = standing(pixgauge)
    assert decision == then and f"A as {outcome} by QA (cracked)" in warnings


def test_a_later_one_does_whatever_the_clock_says(pixgauge):
    add_unit(pixgauge, "A", DEAD)
    pixgauge("dispose", "A", "--as", "nonconforming", *WORD, status=0)
    with at_clock(pixgauge, "2020-01-01 00:00:00"):
        pass_the_sample(pixgauge)
    assert standing(pixgauge) == ("ACCEPT", "")


@pytest.mark.parametrize("remedy, then", [(GOOD, "ACCEPT"), (BAD, "REJECT"), ("nonconforming", "REJECT")])
def test_a_later_failure_without_a_lot_withholds_acceptance(pixgauge, remedy, then):
    add_unit(pixgauge, "B", BAD, lot=None)
    pass_the_sample(pixgauge)
    assert standing(pixgauge) == ("ACCEPT", "")
    add_unit(pixgauge, "a", BAD, lot=None)
    decision, warnings = standing(pixgauge)
    assert decision == "PENDING" and "leave out: A. The lot cannot be accepted" in warnings
    if isinstance(remedy, str):
        pixgauge("dispose", "A", "--as", remedy, *WORD, status=0)
    else:
        add_unit(pixgauge, "A", remedy)
    assert standing(pixgauge)[0] == then


def test_one_in_another_lot_is_told_of(pixgauge):
    pass_the_sample(pixgauge)
    add_unit(pixgauge, "A", BAD, lot="L2")
    decision, warnings = standing(pixgauge)
    assert decision == "ACCEPT" and 'A in lot "L2"' in warnings


@pytest.mark.parametrize("name, idd, then", [("L1 ", BAD, "PENDING"), ("\uff2c1", BAD, "PENDING"), ("L1 ", GOOD, "ACCEPT"),
                                             ("l1", BAD, "ACCEPT")])
def test_runs_under_a_like_name_are_never_passed_over(pixgauge, name, idd, then):
    add_unit(pixgauge, "X", idd, lot=name)
    pixgauge("db", "archive", "old.db", status=0)
    pass_the_sample(pixgauge)
    decision, warnings = standing(pixgauge)
    assert decision == then and f'"{name}" are left out: 1, with failed units: {int(idd == BAD)}' in warnings
    pixgauge("lot", name, "--lot-size", 2, "--aql", 1, status=0)
    assert standing(pixgauge)[0] == "ACCEPT"


def test_a_retest_under_the_right_name_settles_it(pixgauge):
    add_unit(pixgauge, "A", BAD, lot="L1 ")
    pass_the_sample(pixgauge)
    assert standing(pixgauge)[0] == "ACCEPT"


def test_more_units_than_the_lot_holds(pixgauge):
    pass_the_sample(pixgauge)
    add_unit(pixgauge, "C", DEAD)
    assert "3 units were tested, but the plan is for a lot of 2" in standing(pixgauge)[1]


def test_a_merge_remembers_what_was_archived(pixgauge):
    add_unit(pixgauge, "A", BAD)
    pixgauge("db", "archive", "old.db", status=0)
    pass_the_sample(pixgauge)
    add_unit(pixgauge, "Z", GOOD, "--db", "all.db", lot="L2")
    pixgauge("db", "archive", "older.db", "--db", "all.db", status=0)
    pixgauge("db", "merge", "pixgauge.db", "pixgauge.db", "--db", "all.db", status=0)
    assert standing(pixgauge, "--db", "all.db") == standing(pixgauge) and standing(pixgauge)[0] is None
    pixgauge("db", "backup", "edited.db", "--db", "all.db", status=0)
    pixgauge.sql("DELETE FROM archived_run WHERE lot = 'L1'", db=pixgauge.folder / "edited.db")
    assert "archived runs was edited" in pixgauge("db", "check", "--db", "edited.db").stdout
    pixgauge("db", "merge", "old.db", "--db", "all.db", status=0)
    assert standing(pixgauge, "--db", "all.db") == ("REJECT", "")
    for command in (["check"], ["archive", "whole.db"], ["check"]):
        pixgauge("db", *command, "--db", "all.db", status=0)
