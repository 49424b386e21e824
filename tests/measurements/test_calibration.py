import json
import resource
import subprocess

import numpy as np
import pytest
import tifffile
from PIL import Image

from support.captures import (CIS, SMALL, SMALL_MONO, cis_frames, good_scenes, read_pgm, write_capture, write_ccd,
                              write_pgm)

PIXELS = np.arange(864)
EFFECTIVE = slice(7, 857)
WHITE = 160 * (1 - 0.4 * ((PIXELS - 432) / 425)**2)  # UEp is 40 %


def decode(path):
    """As a scanner chip reads it."""
    return np.fromfile(path, "<u2").reshape(-1, 2).T.astype(float)


def pixels_of(lines):
    return lines.reshape(-1, 3, 360)[:, :, 65:353].reshape(-1, 864)


def non_uniformity(levels):
    return levels.std() / levels.mean() * 100


def cis_lines(random, white, lines):
    dark = 40 + 20 * np.random.default_rng(0).random(864)
    frames = cis_frames({"dark": dark, "white_red": dark + white}, lines)
    return {name: frame + random.normal(0, 1, frame.shape) for name, frame in frames.items()}


def write_cis_unit(pixgauge, white=WHITE, change=lambda frames: None, **sections):
    frames = cis_lines(np.random.default_rng(1), white, 32)
    change(frames)
    return write_capture(pixgauge.folder / "unit", CIS, frames, 0.5, unit={"mode": "mono"}, signal={"bits": 12}, **sections)


def test_the_binary_corrects_a_cis_to_its_noise_floor(pixgauge):
    run = pixgauge.json("calibrate", write_cis_unit(pixgauge), "--out", "tables", status=0)
    dark, gain = decode(pixgauge.folder / "tables/table_red.bin")
    fresh = pixels_of(np.rint(cis_lines(np.random.default_rng(2), WHITE, 32)["white_red"] / 0.5)).mean(axis=0)
    corrected = ((fresh - dark) * gain / 0x4000)[EFFECTIVE]
    floor = np.sqrt(2 / 32 * np.mean(1 / WHITE[EFFECTIVE]**2)) * 100  # 1 mV in the table's lines and in these
    assert non_uniformity(corrected) < 1.2 * floor < non_uniformity((fresh - dark)[EFFECTIVE]) / 20
    assert corrected.mean() == pytest.approx(WHITE[EFFECTIVE].mean() / 0.5, rel=0.002)
    assert 0.9 < run["table_residual_red"]["value"] / run["table_noise_red"]["value"] < 1.2


def test_every_format_holds_the_same_numbers(pixgauge):
    serial = 'A"1*/\\??/\n批'
    pixgauge("calibrate", write_cis_unit(pixgauge, readings={"T_red": 17.25}), "--out", "tables", "--serial", serial,
             "--unity", "0x2000", "--target", 1000, status=0)
    pixgauge.write("dump.c", '#include <stdio.h>\n#include "tables/table_red.h"\nint main(void) {\n'
                             'printf("%d %d\\n", PIXGAUGE_RED_UNITY, PIXGAUGE_RED_R_ON_NS);\n'
                             'for (int i = 0; i < PIXGAUGE_RED_WIDTH; i++)\n'
                             '    printf("%d %d\\n", pixgauge_red_dark[i], pixgauge_red_gain[i]);\n'
                             'fputs(PIXGAUGE_RED_SERIAL, stderr); }\n')
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "dump.c", "-o", "dump"], cwd=pixgauge.folder, check=True)
    dumped = subprocess.run(pixgauge.folder / "dump", capture_output=True, text=True)
    numbers = np.array(dumped.stdout.split(), float).reshape(-1, 2)
    binary = decode(pixgauge.folder / "tables/table_red.bin")
    assert list(numbers[0]) == [0x2000, 17250] and dumped.stderr == serial and (numbers[1:].T == binary).all()
    assert (np.loadtxt(pixgauge.folder / "tables/table_red.csv", delimiter=",", skiprows=1)[:, 2:].T == binary).all()
    assert binary[1][432] == pytest.approx(0x2000 * 1000 / 320, rel=0.01)
    manifest = json.loads((pixgauge.folder / "tables/manifest.json").read_text())
    assert (manifest["serial"], manifest["format_version"], manifest["tables"][0]["on_us"]) == (serial, 1, {"red": 17.25})


def test_dust_on_a_few_lines_stays_out_of_the_table(pixgauge):
    def add_dust(frames):
        frames["white_red"][3:6, 100:140] -= 60
    pixgauge("calibrate", write_cis_unit(pixgauge), "--out", "clean", status=0)
    pixgauge("calibrate", write_cis_unit(pixgauge, change=add_dust), "--out", "dusty", status=0)
    assert decode(pixgauge.folder / "dusty/table_red.bin") == pytest.approx(decode(pixgauge.folder / "clean/table_red.bin"), rel=0.003)


def test_dead_and_overflowing_pixels_are_listed_and_filled(pixgauge):
    white = WHITE.copy()
    white[[100, 200]] = 0, 25
    folder = write_cis_unit(pixgauge, white)
    run = pixgauge.json("calibrate", folder, "--out", "tables", status=0)
    assert (pixgauge.folder / "tables/defects_red.csv").read_text() == "x,y,flaw\n100,0,dead\n200,0,overflow\n"
    assert (run["table_defects_red"]["value"], run["table_overflows_red"]["value"]) == (2, 1)
    assert list(decode(pixgauge.folder / "tables/table_red.bin")[1][[100, 200]]) == [0, 0]
    pixgauge("correct", "tables", folder / "white_red.pgm", "--colour", "red", "--out", "flat.pgm", status=0)
    assert non_uniformity(read_pgm(pixgauge.folder / "flat.pgm").mean(axis=0)[EFFECTIVE]) < 0.2
    assert pixgauge.json("calibrate", folder, "--out", "tables", "--target", 2000, status=1).having("FAIL") == ["table_lost_red"]


def test_a_limit_can_judge_the_residual(pixgauge):
    limits = pixgauge.write("ours.csv", "test,min,max,unit\ntable_residual_red,,0.1,%\nUEp_red,,50,%\n")
    run = pixgauge.json("calibrate", write_cis_unit(pixgauge), "--out", "tables", "--limits", limits, status=1)
    assert run.having("FAIL") == ["table_residual_red"] and run["kind"] == "calibration"
    assert pixgauge.json("calibrate", "unit", "--out", "t", "--limits", limits, "--verify", 0, status=2)["verdict"] == "ERROR"
    assert not (pixgauge.folder / "t").exists()


def write_area_unit(pixgauge, part=SMALL, frames=4):
    random = np.random.default_rng(3)
    flat = part.fill(good_scenes(part)["flat"]) * np.linspace(0.8, 1.2, part.width) * random.normal(1, 0.02, (320, 256))
    flat[50, 60] = 0
    scenes = {f"{name}_{i}": level + random.normal(0, 0.3, flat.shape) for name, level in (("flat", flat), ("dark", 0))
              for i in range(frames)}
    scenes["flat_0"][200, 100] += 300  # a cosmic ray
    return write_ccd(pixgauge.folder / "unit", part, scenes, mv_per_count=0.1, dark={"temperature_c": None})


@pytest.mark.parametrize("frames", [3, 4, 6])
def test_an_area_sensor_is_flat_in_each_plane_and_keeps_its_levels(pixgauge, frames):
    folder = write_area_unit(pixgauge, frames=frames)
    pixgauge("calibrate", folder, "--out", "tables", "--formats", "tiff,fits", status=0)
    pixgauge("correct", "tables", folder / "flat_1.pgm", "--out", "flat.tif", status=0)
    corrected = tifffile.imread(pixgauge.folder / "flat.tif")[2:]
    for (y, x), level in np.ndenumerate(good_scenes(SMALL)["flat"]):
        assert abs(corrected[y::2, x::2] / (level * 10) - 1).max() < 0.04
    dark, gain = decode(pixgauge.folder / "tables/table.bin")
    assert (tifffile.imread(pixgauge.folder / "tables/gain.tif").ravel() * 0x4000 == gain).all()
    assert pixgauge.json("stats", "tables/dark.fits")["mean"] == pytest.approx(dark.mean())


@pytest.mark.parametrize("extension", ["pgm", "png", "raw", "fits", "csv"])
def test_the_output_follows_its_extension(pixgauge, extension):
    folder = write_area_unit(pixgauge, SMALL_MONO)
    pixgauge("calibrate", folder, "--out", "tables", "--formats", "bin", status=0)
    pixgauge("correct", "tables/manifest.json", folder / "flat_1.pgm", "--out", f"flat.{extension}", status=0)
    stats = pixgauge.json("stats", f"flat.{extension}", "--size", "256x320")
    assert (stats["width"], stats["height"]) == (256, 320) and stats["mean"] == pytest.approx(1500, rel=0.001)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_tables_come_back_from_the_log_by_serial(pixgauge):
    pixgauge("calibrate", write_area_unit(pixgauge), "--out", "first", "--serial", "A/1", status=0)
    pixgauge("tables", "--serial", "A/1", "--out", "again", status=0)
    assert files_in(pixgauge.folder / "again") == files_in(pixgauge.folder / "first")
    assert "no tables" in pixgauge.refusal("tables", "--serial", "B", "--out", "none")


def test_a_live_run_makes_tables_with_its_on_times(pixgauge):
    run = pixgauge.json("run", "--device", CIS, "--serial", "A1", "--calibrate", "tables", "--keep", "kept", status=0)
    manifest = json.loads((pixgauge.folder / run["tables_folder"] / "manifest.json").read_text())
    assert [table["on_us"] for table in manifest["tables"]] == [{c: run[f"T_{c}"]["value"]} for c in ("red", "green", "blue")]
    assert manifest["uuid"] == run["uuid"] and run["table_residual_blue"]["value"] < 1.2 * run["table_noise_blue"]["value"]
    frame = pixgauge.folder / run["frames_folder"] / "white_green.pgm"
    assert "choose one with --colour" in pixgauge.refusal("correct", run["tables_folder"], frame, "--out", "x.pgm")
    pixgauge("correct", run["tables_folder"], frame, "--colour", "green", "--out", "x.pgm", status=0)
    assert non_uniformity(read_pgm(pixgauge.folder / "x.pgm").mean(axis=0)[EFFECTIVE]) < 0.3


def test_a_live_ccd_makes_tables(pixgauge):
    run = pixgauge.json("run", "--device", "ICX649BKA", "--serial", "A1", "--calibrate", "t", "--formats", "bin", status=0)
    assert run["table_residual"]["value"] < 1.1 * run["table_noise"]["value"] < run["table_uncorrected"]["value"]


@pytest.mark.parametrize("white, message", [(WHITE * 0, "white scene is dark"), (WHITE * 8, "white_red.pgm is clipped")])
def test_a_white_scene_that_is_no_use(pixgauge, white, message):
    def clip(frames):
        frames["white_red"] = np.minimum(frames["white_red"], 4095 * 0.5)
    assert message in pixgauge.refusal("calibrate", write_cis_unit(pixgauge, white, clip), "--out", "tables")
    assert not (pixgauge.folder / "tables").exists()


def test_a_full_disk_leaves_no_partial_table(pixgauge):
    folder = write_area_unit(pixgauge)
    message = pixgauge.refusal("calibrate", folder, "--out", "tables",
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500000, 500000)))
    assert "table.csv" in message and not (pixgauge.folder / "tables").exists()


def flip_a_bit(path):
    contents = bytearray(path.read_bytes())
    contents[len(contents) // 2] ^= 1
    path.write_bytes(contents)


@pytest.mark.parametrize("spoil, message", [
    (lambda p: flip_a_bit(p / "tables/table.bin"), "table.bin is damaged"),
    (lambda p: flip_a_bit(p / "tables/table.csv"), "table.csv is damaged"),
    (lambda p: flip_a_bit(p / "tables/manifest.json"), "manifest.json is damaged"),
    (lambda p: (p / "tables/defects.csv").unlink(), "defects.csv"),
    (lambda p: (p / "tables/manifest.json").write_text('{"format_version": 2}'), "newer format"),
    (lambda p: write_pgm(p / "unit/flat_1.pgm", np.ones((100, 100))), "100 x 100, but SMALL gives"),
    (lambda p: (p / "unit/capture.ini").write_text("[unit]\ndevice = PAS6352"), "another part: SMALL, not PAS6352")])
def test_wrong_or_damaged_tables_are_refused(pixgauge, spoil, message):
    pixgauge("calibrate", write_area_unit(pixgauge), "--out", "tables", status=0)
    spoil(pixgauge.folder)
    assert message in pixgauge.refusal("correct", "tables", "unit/flat_1.pgm", "--out", "out.pgm")
    assert not list(pixgauge.folder.glob("*out.pgm*"))


def test_tables_from_25_real_frames_correct_the_other_25(pixgauge, outside_data):
    source = outside_data / "basler-ccd"
    lit = sorted(source.glob("images/b_s_000_snap_*.png"))
    pixgauge.write("unit/capture.ini", f"[unit]\ndevice = {source}/device.ini\n[dark]\nfiles = {source}/images/d_s_*.png\n")
    for i, path in enumerate(lit[:25]):
        (pixgauge.folder / f"unit/flat_{i}.png").symlink_to(path)
    assert pixgauge.json("calibrate", "unit", "--out", "tables", status=0)["table_defects"]["value"] == 0
    others = np.mean([np.asarray(Image.open(path), float) for path in lit[25:]], axis=0)
    tifffile.imwrite(pixgauge.folder / "others.tif", others.astype("f4"))
    pixgauge("correct", "tables", "others.tif", "--out", "corrected.tif", status=0)
    after = non_uniformity(tifffile.imread(pixgauge.folder / "corrected.tif").astype(float))
    print(f"non-uniformity {non_uniformity(others):.3f} % before, {after:.3f} % after")
    assert after <= 0.35 < 0.49 < non_uniformity(others)
