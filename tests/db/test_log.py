import resource

import pytest

from support.captures import CIS, write_cis


@pytest.fixture
def unit(tmp_path):
    return write_cis(tmp_path / "unit")


def test_a_retest_is_a_new_run_and_each_text_is_kept_once(pixgauge, unit):
    first, second = (pixgauge.inspect(unit, "--lot", "L1", "--operator", "day shift", "--station", "S2") for _ in "12")
    assert pixgauge.sql("SELECT run, serial, lot, device, verdict, bin, station, operator, uuid, mode, source FROM runs") \
        == [(run["run"], "unit", "L1", CIS, "PASS", 1, "S2", "day shift", run["uuid"], "mono", "capture")
            for run in (first, second)]
    assert first["uuid"] != second["uuid"]
    assert pixgauge.sql("SELECT count(*) FROM documents") == [(2,)]
    assert "Vpmax_red,130,230" in pixgauge.sql("SELECT text FROM runs JOIN documents ON hash = limits_hash")[0][0]
    assert dict(pixgauge.sql("SELECT test, value FROM results WHERE run = 2")) == second.values()
    assert pixgauge.sql("SELECT abs(julianday('now') - julianday(started_utc)) < 0.01 FROM runs") == [(1,), (1,)]


@pytest.mark.parametrize("serial", ["LOT7/0042", "O'Brien \"x\"); DROP TABLE run_start;--", "传感器-7", " 007 ", "%s\n"])
def test_any_serial_is_stored_as_typed(pixgauge, unit, serial):
    assert pixgauge.inspect(unit, "--serial", serial, status=0)["serial"] == serial
    assert pixgauge.sql("SELECT serial FROM runs") == [(serial,)]


def test_the_log_is_named_by_option_then_environment(pixgauge, unit):
    pixgauge.env["PIXGAUGE_DB"] = "env.db"
    pixgauge.inspect(unit)
    pixgauge.inspect(unit, "--db", ":memory:")
    assert sorted(path.name for path in pixgauge.folder.iterdir()) == [":memory:", "env.db", "unit"]


def assert_error_for_the_log(pixgauge, unit, reason, *arguments, **options):
    run = pixgauge.inspect(unit, *arguments, status=2, **options)
    assert (run["verdict"], run["bin"], run["run"]) == ("ERROR", 0, None) and reason in run["fault"]
    assert run["Vpmax_red"]["value"] == 160


def test_a_log_that_cannot_be_made(pixgauge, unit):
    assert_error_for_the_log(pixgauge, unit, "its folder exists", "--db", "absent/log.db")
    assert "ERROR" in pixgauge("inspect", unit, "--db", "absent/log.db").stdout.splitlines()[-1]


def test_a_log_that_cannot_grow(pixgauge, unit):
    pixgauge.inspect(unit)
    assert_error_for_the_log(pixgauge, unit, "free some space",
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)))
    assert pixgauge.sql("SELECT count(*) FROM runs") == [(1,)]


@pytest.mark.parametrize("reason, prepare", [
    ("newer than this program", lambda p, unit: (p.inspect(unit), p.sql("PRAGMA user_version = 999"))),
    ("another program's database", lambda p, unit: p.sql("CREATE TABLE runs (x)")),
    ("not a database", lambda p, unit: p.db.write_text("Some notes.\n" * 100))])
def test_a_newer_or_foreign_file_is_refused_untouched(pixgauge, unit, reason, prepare):
    prepare(pixgauge, unit)
    before = pixgauge.db.read_bytes()
    assert_error_for_the_log(pixgauge, unit, reason)
    assert pixgauge.db.read_bytes() == before
