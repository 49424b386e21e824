import itertools
import json
import os
import random
import resource
import time
from pathlib import Path

import pytest

from support.captures import write_cis
from support.logs import add_unit
from support.program import BUILD, SANITIZED, THOROUGH

CIS = ("--device", "FC2R108-6410", "--mode", "mono")


def shown_runs(output):
    return [json.loads(line) for line in output.split("\n")[:-1]]


def assert_logged_whole(pixgauge, shown):
    logged = {run["uuid"]: run for run in pixgauge.lines("log", status=0)}
    for run in shown:
        assert [logged[run["uuid"]][key] for key in ("verdict", "results")] == [run["verdict"], run["results"]]
    assert {len(run["results"]) for run in logged.values() if run["verdict"] in ("PASS", "FAIL")} == {len(shown[0]["results"])}
    assert not any(run["results"] for run in logged.values() if run["verdict"] == "ABORTED")
    pixgauge("db", "check", status=0)


@pytest.mark.parametrize("command", [("inspect", *["unit"] * 40), ("run", *CIS, "--count", 40), ("calibrate", "unit", "--out", "tables")],
                         ids=lambda command: command[0])
def test_sigkill_at_any_moment(pixgauge, tmp_path, command):
    write_cis(tmp_path / "unit", lines=24)
    shown = pixgauge.lines(*command)
    started = time.monotonic()
    shown += pixgauge.lines(*command)
    span_s = time.monotonic() - started
    moments = random.Random(1)
    for _ in range(250 if THOROUGH else 20):
        process = pixgauge.start(*command, "--json")
        time.sleep(moments.uniform(0, span_s))
        process.kill()
        shown += shown_runs(process.communicate()[0])
    assert_logged_whole(pixgauge, shown)


def test_eight_writers_and_a_reader(pixgauge):
    writers = [pixgauge.start("run", *CIS, "--count", 40, "--lot", "L", "--json", stdout=open(pixgauge.folder / f"{i}.out", "w"))
               for i in range(8)]
    pixgauge("lot", "L", "--lot-size", 500, "--aql", 1, status=0)
    while any(writer.poll() is None for writer in writers):
        pixgauge("report", "--lot", "L", "--out", "lot.html", status=0)
        pixgauge("db", "backup", "copy.db", "--replace", status=0)
        pixgauge("db", "check", "--db", "copy.db", status=0)
    assert [(writer.returncode, writer.communicate()[1]) for writer in writers] == [(0, "")] * 8
    assert_logged_whole(pixgauge, [run for i in range(8) for run in shown_runs((pixgauge.folder / f"{i}.out").read_text())])
    assert pixgauge.json("report", "--lot", "L")["units"] == 320


def test_a_full_disk_turns_verdicts_into_errors(pixgauge):
    runs = pixgauge.lines("run", *CIS, "--count", 30, status=2,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)))
    passed = [run for run in runs if run["verdict"] == "PASS"]
    assert 0 < len(passed) < 30 and all("disk" in run["fault"] for run in runs if run["verdict"] != "PASS")
    assert_logged_whole(pixgauge, passed)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer has the allocator")
def test_the_nth_allocation_fails(pixgauge, tmp_path):
    write_cis(tmp_path / "unit")
    expected = pixgauge.inspect("unit", status=0)
    shown = [expected]
    clean = pixgauge.env
    for n in range(1, 100_000, 1 if THOROUGH else 23):
        pixgauge.env = clean | {"LD_PRELOAD": str(BUILD / "tests/failing_malloc.so"), "FAIL_AT": str(n), "PIXGAUGE_THREADS": "1"}
        done = pixgauge("inspect", "unit", "--json")
        assert done.returncode in (0, 2) and (done.returncode == 0 or "pixgauge: " in done.stderr), n
        if done.returncode == 0:
            shown += shown_runs(done.stdout)
            assert shown[-1]["results"] == expected["results"], n
        if "allocation failed" not in done.stderr:
            break
    pixgauge.env = clean
    assert n > 1000
    logged = {uuid for uuid, in pixgauge.sql("SELECT uuid FROM runs WHERE verdict = 'PASS'")}
    assert {run["uuid"] for run in shown} <= logged
    pixgauge("db", "check", status=0)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer has the allocator")
def test_json_is_whole_or_absent_whichever_allocation_fails(pixgauge):
    command = ("sampling", "--lot-size", 1000, "--aql", 1, "--json")
    expected = pixgauge(*command, status=0).stdout
    for n in itertools.count(1):
        pixgauge.env |= {"LD_PRELOAD": str(BUILD / "tests/failing_malloc.so"), "FAIL_AT": str(n)}
        done = pixgauge(*command)
        assert (done.returncode, done.stdout) in ((0, expected), (2, "")), n
        if "allocation failed" not in done.stderr:
            break
    assert n > 20


@pytest.mark.skipif(SANITIZED, reason="the sanitizer keeps freed memory")
def test_a_long_shift_uses_no_more_memory_or_descriptors(pixgauge):
    process = pixgauge.start("run", *CIS, "--json")
    used = []
    for unit in range(1, 10_001 if THOROUGH else 2001):
        process.stdin.write(f"U{unit}\n")
        process.stdin.flush()
        assert '"verdict": "PASS"' in process.stdout.readline()
        if unit % 1000 == 0:
            pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
            used.append((pages * os.sysconf("SC_PAGE_SIZE"), len(os.listdir(f"/proc/{process.pid}/fd"))))
    process.communicate()
    assert used[-1][0] - used[0][0] < 200_000 and used[-1][1] == used[0][1], used


@pytest.mark.parametrize("command", [("export", "--format", "csv"), ("report", "--lot", "L1"), ("spc", "--lot", "L1", "--test", "IDD")])
def test_no_output_replaces_another_log(pixgauge, command):
    add_unit(pixgauge, "A", 5)
    pixgauge("db", "archive", "old.db", status=0)
    for serial, idd in (("B", 5), ("C", 6), ("D", 8)):
        add_unit(pixgauge, serial, idd)
    (pixgauge.folder / "link.html").symlink_to("old.db")
    before = (pixgauge.folder / "old.db").read_bytes()
    for name in ("old.db", "link.html", "old.db-wal"):
        assert "is a log" in pixgauge(*command, "--out", name, status=2).stderr
    assert (pixgauge.folder / "old.db").read_bytes() == before
    pixgauge(*command, "--out", pixgauge.write("earlier.txt", "SQLite format 3 is what the log is in"), status=0)
