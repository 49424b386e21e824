"""The PAS6352: formats, registers, and calibration in closed loop."""
import subprocess

import numpy as np
import pytest

from support.bench import Bench
from support.captures import read_pgm, write_pgm
from support.program import ROOT, THOROUGH

PART = ["--device", "PAS6352"]


@pytest.mark.parametrize("name, pair, colour", [
    ("yuyv", [76, 85, 76, 255], (254, 0, 0)), ("yvyu", [76, 255, 76, 85], (254, 0, 0)),
    ("uyvy", [255, 29, 107, 29], (0, 0, 254)), ("vyuy", [21, 150, 44, 150], (0, 255, 1)),
    ("rgb565", [0xF8, 0x10] * 2, (255, 0, 132)), ("rgb565", [0x07, 0xE0] * 2, (0, 255, 0)),
    ("rgb555", [0x7C, 0x20] * 2, (255, 8, 0)), ("rgb444", [0x0F, 0x81] * 2, (255, 136, 17))])
def test_a_format_decodes_to_a_known_colour(pixgauge, name, pair, colour):
    """The YUV triples are JFIF's for pure red, green and blue."""
    lines = pixgauge.lines("stats", pixgauge.write("f.raw", bytes(pair)), "--size", "4x1", "--pixel-format", name)
    assert [line["mean"] for line in lines[:3]] == pytest.approx(colour, abs=0.9)


def test_packed_raw10_gives_the_same_results_as_words(pixgauge):
    run = pixgauge.json("run", *PART, "--serial", "A", "--keep", "kept", "--limits",
                        pixgauge.write("raw.csv", "test,min,max,unit\nSNR,30,,dB\nstuck_lines,,0,\n"), status=0)
    for path in (pixgauge.folder / run["frames_folder"]).glob("*.pgm"):
        words = read_pgm(path).astype(int).reshape(480, -1, 4)
        low_bits = ((words & 3) << [0, 2, 4, 6]).sum(axis=2, keepdims=True)
        write_pgm(path, np.concatenate([words >> 2, low_bits], axis=2).reshape(480, -1), 255)
    assert pixgauge.inspect(run["frames_folder"]).values().items() >= run.values().items()


def test_black_level_and_noise_of_known_frames(pixgauge):
    random = np.random.default_rng(1)
    pixgauge.write("unit/capture.ini", "[unit]\ndevice = PAS6352\n[signal]\nbits = 10\n")
    pattern = random.normal(0, 3, (480, 640))
    for i in range(2):
        write_pgm(pixgauge.folder / f"unit/dark_{i}.pgm", random.normal(20, 2, (480, 640)) + pattern, 1023)
        write_pgm(pixgauge.folder / f"unit/flat_{i}.pgm", random.normal(420, 4, (480, 640)) + pattern, 1023)
    values = pixgauge.inspect("unit", status=2).values()
    assert [values[test] for test in ("black_level", "dark_noise", "SNR")] == pytest.approx([20, 2.02, 39.98], abs=0.03)


@pytest.mark.parametrize("defect, test, words", [
    ("stuck_register_bit", "register_faults", "R_Ylow"), ("aliased_register", "register_faults", "R_AWB_CbThdL"),
    ("line_stuck_high", "stuck_lines", "bit 0 (PXD4) is always high"), ("line_stuck_low", "stuck_lines", "(PXD13) is always low"),
    ("lines_bridged", "bridged_lines", "bit 4 (PXD8), bit 5 (PXD9)"), ("no_acknowledge", "dead", "address 0x40")])
def test_a_fault_of_the_bus_or_the_pins_is_named(pixgauge, defect, test, words):
    run = pixgauge.json("run", *PART, "--count", 1, "--defect", defect, status=1)
    assert run.having("FAIL") == [test] and words in run[test]["note"]


def test_the_shading_loop_converges_whatever_the_registers_scale(pixgauge):
    limits = pixgauge.write("lsc.csv", "test,min,max,unit\nshading,28,,%\nLSC_residual,,5,%\n")
    count = 300 if THOROUGH else 12
    runs = pixgauge.lines("run", *PART, "--count", count, "--seed", 3, "--limits", limits, status=0)
    print("worst residual", max(run["LSC_residual"]["value"] for run in runs))
    assert max(run["shading"]["value"] for run in runs) > 34


def test_the_register_table_as_csv_and_header_and_from_a_folder(pixgauge):
    run = pixgauge.json("run", *PART, "--serial", "A", "--calibrate", "t", "--formats", "h", "--keep", "kept", status=0)
    folder = pixgauge.folder / run["tables_folder"]
    rows = [[int(cell, 0) for cell in line.split(",")] for line in (folder / "registers.csv").read_text().split()[1:]]
    values = {(bank, address): value for bank, address, value, _ in rows}
    signs = values[3, 2] << 8 | values[3, 3]
    matrix = np.array([values[3, 4 + i] * (-1 if signs >> (8 - i) & 1 else 1) for i in range(9)]).reshape(3, 3)
    assert list(matrix.sum(axis=1)) == [128, 0, 0] and values[0, 0x97] == 0x10 and values[0, 0x19] == values[0, 0x1A]
    subprocess.run(["cc", "-fsyntax-only", "-Werror", folder / "registers.h"], check=True)
    assert "{%d, 0x%02X, 0x%02X, 0x%02X}" % tuple(rows[-1]) in (folder / "registers.h").read_text()
    pixgauge("calibrate", run["frames_folder"], "--out", "offline", "--formats", "bin", status=0)
    assert set((pixgauge.folder / "offline/registers.csv").read_text().split()) <= set((folder / "registers.csv").read_text().split())


def test_a_whole_run_over_the_emulated_bridge(tmp_path):
    with Bench(tmp_path, "PAS6352", rig={"camera": {"timeout_s": 100}}) as bench:
        shipped = (ROOT / "devices/profiles/PAS6352.ini").read_text()
        profile = bench.pixgauge.write("quick.ini", shipped.replace("settle_frames = 30", "settle_frames = 8"))
        run = bench.pixgauge.json("run", "--rig", bench.rig, "--device", profile, "--serial", "A", status=0)
    assert run["chip_id"]["value"] == 0x6352 and not bench.left_on


def test_the_register_test_restores_what_it_found(tmp_path):
    limits = "test,min,max,unit\nregister_faults,,0,\n"
    with Bench(tmp_path, "PAS6352") as bench:
        def fields(*arguments):
            return {line["field"]: line["value"] for line in bench.pixgauge.lines("reg", "--rig", bench.rig, *arguments, status=0)}
        fields("SysClk_freq=0x5ABC", "r_format_sel=2")
        before = fields()
        bench.run("--limits", bench.pixgauge.write("bus.csv", limits), status=0)
        assert fields() == before and (before["R_SysClk_freq"], before["R_Format_Sel"], len(before)) == (0x5ABC, 2, 125)


def test_a_sensor_that_does_not_answer_is_a_failure_not_a_fault(tmp_path):
    with Bench(tmp_path, "PAS6352", defect="no_acknowledge") as bench:
        assert bench.run(status=1).having("FAIL") == ["dead"]


@pytest.mark.parametrize("word, message", [("R_Ytar8bit=256", "give 0 to 255"), ("Ytar8bt", 'did you mean "Ytar8bit"?')])
def test_reg_refuses_a_slip(pixgauge, word, message):
    assert message in pixgauge.refusal("reg", word)


def test_an_initialisation_table_without_its_0x_is_refused(pixgauge):
    pixgauge.write("sim-init.csv", "bank,address,value\n1,21,01\n")
    rig = pixgauge.write("rig.ini", pixgauge("rig", "example", "cmos", "sim").stdout)
    assert 'sim-init.csv:2: value: "01" is ambiguous' in pixgauge.refusal("reg", "--rig", rig)


def test_the_shipped_table_says_that_it_is_an_example(pixgauge):
    assert "only an example" in pixgauge("devices", "PAS6352").stdout
