import os
import pty
import re
import subprocess

import pytest

from support.captures import cis_scenes, write_cis


@pytest.fixture
def units(tmp_path):
    return write_cis(tmp_path / "good"), write_cis(tmp_path / "bad", scenes=cis_scenes(white=100))


def test_the_exit_status_is_the_highest_and_a_bad_folder_stops_nothing(pixgauge, units):
    assert [run["verdict"] for run in pixgauge.lines("inspect", *units[::-1], status=1)] == ["FAIL", "PASS"]
    assert [run["serial"] for run in pixgauge.lines("inspect", units[1], "absent", units[0], status=2)] == ["bad", "good"]


def test_one_serial_for_several_folders_is_refused(pixgauge, units):
    assert "--serial names one unit" in pixgauge.refusal("inspect", *units, "--serial", "A")


def test_options_win_over_capture_ini(pixgauge, tmp_path):
    unit = write_cis(tmp_path / "unit", "color", unit={"serial": "A", "lot": "B", "limits": "absent.csv"})
    limits = pixgauge.write("ours.csv", "test,min,max,unit\nVdmin,0,,mV\n")
    run = pixgauge.inspect(unit, "--serial=C", "--lot", "D", "--mode", "mono", "--limits", limits)
    assert [run[key] for key in ("serial", "lot", "mode", "verdict")] == ["C", "D", "mono", "PASS"]


def test_every_command_has_help_with_an_example(pixgauge):
    names = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", pixgauge("--help", status=0).stdout, re.M)
    assert "inspect" in names
    for name in names:
        assert f"Example:\n  pixgauge {name}" in pixgauge(*name.split(), "--help", status=0).stdout


@pytest.mark.parametrize("arguments, message", [
    (["inspcet"], 'did you mean "inspect"?'), (["inspect"], "needs FOLDER"), (["inspect", "x", "--lot"], "needs a value"),
    (["inspect", "x", "--serail=1"], 'did you mean "--serial"?'), (["inspect", ".", "--json=1"], "takes no value"),
    (["inspect", "."], "give --device"), (["devices", "a", "b"], 'did not expect "b"'), ([], "Usage")])
def test_bad_usage(pixgauge, arguments, message):
    assert message in pixgauge.refusal(*arguments)


def on_a_terminal(pixgauge, *arguments):
    ours, theirs = pty.openpty()
    subprocess.run(pixgauge.command(*arguments), cwd=pixgauge.folder, env=pixgauge.env | {"TERM": "xterm"}, stdout=theirs)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as screen:
        return screen.read(4096)


def test_colour_is_only_for_a_terminal_that_wants_it(pixgauge, units):
    pixgauge.env.pop("NO_COLOR", None)
    assert b"\033[1;31m" in on_a_terminal(pixgauge, "inspect", units[1])
    assert "\033" not in pixgauge("inspect", units[1]).stdout
    pixgauge.env["NO_COLOR"] = "1"
    assert b"\033" not in on_a_terminal(pixgauge, "inspect", units[1])


def test_a_serial_cannot_carry_an_escape_sequence(pixgauge, units):
    text = pixgauge("inspect", units[1], "--serial", "\033[2J\u009b\nPASS").stdout
    assert text.splitlines()[-1].startswith("FAIL  \\x1b[2J\\u009b\\x0aPASS  bin 2, failed Vpmax_red")


def test_output_that_cannot_be_written_is_an_error_but_the_run_is_kept(pixgauge, units):
    with open("/dev/full", "w") as full, pixgauge.start("inspect", units[0], stdout=full) as process:
        assert process.wait() == 2
    assert pixgauge.sql("SELECT verdict FROM runs") == [("PASS",)]
