"""What people decided is in the hash chain, as is the order of runs."""
import shutil

import pytest

from support.logs import add_unit
from support.program import Program

EDITS = [
    ("UPDATE lot_plan SET aql = 10", "lot plan 1 was edited"),
    ("DELETE FROM lot_plan", "lot plan 1 was edited or removed"),
    ("INSERT INTO lot_plan (lot, set_utc, size, aql, level, tightened) VALUES ('L1', '2099', 2, 10, 'II', 0)", "not logged"),
    ("UPDATE event SET name = 'another'", "override or other event 1 was edited"),
    ("DELETE FROM event", "override or other event 1 was edited or removed"),
    ("UPDATE disposition SET outcome = 'withdrawn'", "disposition 1 was edited"),
    ("DELETE FROM disposition; DELETE FROM seal WHERE subject = 'disposition'", "disposition was removed"),
    ("UPDATE run_start SET measured_us = 1 WHERE run = 1", "run 1: it was edited"),
    ("UPDATE run_start SET serial_key = 'z' WHERE run = 1", "run 1: it was edited"),
    ("UPDATE run_start SET limits_origin = 'other.csv' WHERE run = 1", "run 1: it was edited"),
    ("UPDATE seal SET subject = 'run_1' WHERE run = 1", "run 1: it was edited"),
]


@pytest.fixture(scope="module")
def sound_log(tmp_path_factory):
    pixgauge = Program(tmp_path_factory.mktemp("sound"))
    pixgauge("lot", "L1", "--lot-size", 8, "--aql", 6.5, status=0)
    add_unit(pixgauge, "X", None)
    pixgauge("run", "--device", "FC2R108-6410", "--serial", "A", "--override-by", "QA", "--override-reason", "why", status=0)
    pixgauge("db", "check", status=0)
    return pixgauge.db


@pytest.mark.parametrize("edit, finding", EDITS)
def test_an_edit_is_found_and_goes_no_further(pixgauge, sound_log, edit, finding):
    shutil.copy(sound_log, pixgauge.db)
    if "disposition" in edit:
        pixgauge("dispose", "X", "--lot", "L1", "--as", "nonconforming", "--by", "QA", "--reason", "why", status=0)
    for statement in edit.split(";"):
        pixgauge.sql(statement)
    assert finding in pixgauge("db", "check", status=1).stdout
    assert "not merged" in pixgauge.refusal("db", "merge", "pixgauge.db", "--db", "other.db")
