"""Which frames go into a unit's tables, and which frames the tables then take."""
import json

import numpy as np
import pytest
import tifffile

from support.bench import Bench
from support.captures import write_pgm
from support.images import packed, write_fits
from support.program import ROOT
from support.small_camera import BLACK, scene, write_camera

GAINS = np.linspace(0.8, 1.2, 96)[:, None] * np.random.default_rng(9).normal(1, 0.02, (96, 128))


def lit(level, seed):
    return np.rint(scene(0, seed) + level * GAINS).astype(int)


def calibrate(pixgauge, write, level=600, **sections):
    folder = write_camera(pixgauge, "table_residual,,9,%", **sections)
    for name, counts in {"dark": scene(0), "flat_1": lit(level, 1), "flat_2": lit(level, 2)}.items():
        write(folder / name, counts)
    pixgauge("calibrate", folder, "--out", "tables", status=0)
    return json.loads((pixgauge.folder / "tables/manifest.json").read_text())


def assert_corrects_to(pixgauge, frame, level, *options):
    pixgauge("correct", "tables", frame, "--out", "out.tif", *options, status=0)
    corrected = tifffile.imread(pixgauge.folder / "out.tif")
    assert corrected.mean() == pytest.approx(level, abs=1) and corrected.std() < 4


def as_pgm(maxval=65535, divisor=1):
    return lambda path, counts: write_pgm(path.with_suffix(".pgm"), counts // divisor, maxval)


def as_raw10(path, counts):
    np.pad(packed(np.pad(counts, ((0, 1), (0, 4))), "raw10"), ((0, 0), (0, 27))).tofile(path.with_suffix(".raw"))


@pytest.mark.parametrize("write, sections", [
    (lambda path, counts: counts.astype(">u2").tofile(path.with_suffix(".raw")), {"unit": {"raw_type": "u16be"}}),
    (as_raw10, {"unit": {"raw_type": "raw10"}, "signal": {"stride_bytes": 192, "skip_rows_after": 1, "skip_columns_after": 4}})])
def test_correct_reads_a_frame_as_its_tables_were_made(pixgauge, write, sections):
    manifest = calibrate(pixgauge, write, **sections)
    assert manifest["conditions"]["signal"] == {"black_counts": BLACK}  # version 1.0 refuses keys that it does not know there
    write(pixgauge.folder / "scan", lit(300, 3))
    assert_corrects_to(pixgauge, "scan.raw", 300)
    pixgauge("tables", "--serial", "unit", "--out", "tables", status=0)
    assert_corrects_to(pixgauge, "scan.raw", 300)


def test_a_raw_frame_of_another_type_may_say_so(pixgauge):
    calibrate(pixgauge, as_pgm(4095))
    pixgauge.write("other/scan.raw", lit(300, 3).astype(">u2").tobytes())
    assert "tables are for a depth of 12 bits" in pixgauge.refusal("correct", "tables", "other/scan.raw", "--out", "out.tif")
    assert_corrects_to(pixgauge, "other/scan.raw", 300, "--raw-type", "u16be")
    pixgauge.write("other/capture.ini", "[unit]\nraw_type = u16be\n")
    assert_corrects_to(pixgauge, "other/scan.raw", 300)
    pixgauge.write("other/capture.ini", "[unit]\nraw_type = u16be\n[signal]\nbits = 10\n")
    assert "10 bits by its capture.ini" in pixgauge.refusal("correct", "tables", "other/scan.raw", "--out", "out.tif")


def test_tables_of_frames_stored_bottom_up_are_upright(pixgauge):
    def write(path, counts):
        write_fits(path.with_suffix(".fits"), counts[::-1], ROWORDER="BOTTOM-UP")

    assert "ignore_headers" in calibrate(pixgauge, write)["conditions"]["signal"]  # which keeps version 1.0 from misusing them
    write(pixgauge.folder / "scan", lit(300, 3))
    write_pgm(pixgauge.folder / "scan.pgm", lit(300, 3))
    assert_corrects_to(pixgauge, "scan.fits", 300)
    assert_corrects_to(pixgauge, "scan.pgm", 300)


@pytest.mark.parametrize("made, bits, given, fits", [
    (as_pgm(), 12, as_pgm(255, 16), False), (as_pgm(), None, as_pgm(255, 16), False), (as_pgm(4095), None, as_pgm(1023, 4), False),
    (as_pgm(), 12, as_pgm(65535, 1 / 16), False), (as_pgm(), 10, as_pgm(4095), False), (as_pgm(255, 4), None, as_pgm(65535, 4), False),
    (as_pgm(), 12, as_pgm(4095), True), (as_pgm(4095), None, as_pgm(), True), (as_pgm(), None, as_pgm(4095), True),
    (as_pgm(4095), 10, as_pgm(4095), True)])
def test_correct_refuses_another_depth(pixgauge, made, bits, given, fits):
    calibrate(pixgauge, made, signal={"bits": bits})
    given(pixgauge.folder / "scan", lit(300, 3))
    if fits:
        assert_corrects_to(pixgauge, "scan.pgm", 300)
    else:
        assert "depth" in pixgauge.refusal("correct", "tables", "scan.pgm", "--out", "out.tif")
        assert not (pixgauge.folder / "out.tif").exists()


def test_released_tables_refuse_another_depth_and_take_rows_as_stored(pixgauge):
    tables = ROOT / "tests/released/1/tables"
    lines = 2800 + np.arange(4)[:, None] * 100 + np.zeros(1080, int)
    write_pgm(pixgauge.folder / "narrow.pgm", lines // 16, 255)
    assert "depth of 8 bits, but the tables are for 12" in pixgauge.refusal("correct", tables, "narrow.pgm", "--out", "out.tif")
    write_fits(pixgauge.folder / "a.fits", lines, ROWORDER="BOTTOM-UP")
    pixgauge("correct", tables, "a.fits", "--out", "out.tif", status=0)
    assert np.all(np.diff(tifffile.imread(pixgauge.folder / "out.tif").mean(axis=1)) > 0)


def write_darks(pixgauge, names, in_headers=False, **conditions):
    """Each scene without light has a level of its own."""
    folder = write_camera(pixgauge, "table_lost,,9,%", profile={"conditions": {"room_c": 25}}, **{} if in_headers else conditions)
    levels = {"dark": 30, "unlit": 20, "bias": 10, "flat": 900}
    for seed, name in enumerate([*names, "flat"]):
        keys = {"EXPTIME": conditions[name]["exposure_s"]} if in_headers and name in conditions else {}
        write_fits(folder / f"{name}.fits", scene(levels[name], seed), **keys)
    return folder, levels


LONG, SHORT = {"exposure_s": 10}, {"exposure_s": 0.01}


@pytest.mark.parametrize("names, conditions, chosen", [
    (["dark", "unlit"], {}, "dark"), (["dark", "unlit"], {"dark": SHORT, "flat": SHORT}, "dark"),
    (["dark", "unlit"], {"dark": LONG, "flat": SHORT}, "unlit"), (["dark", "unlit"], {"dark": LONG}, "unlit"),
    (["dark", "unlit"], {"dark": LONG, "flat": SHORT, "in_headers": True}, "unlit"),
    (["dark", "unlit"], {"dark": {"temperature_c": 60}}, "unlit"), (["unlit"], {}, "unlit"),
    (["dark", "bias"], {"dark": LONG, "flat": SHORT, "bias": SHORT}, "bias")])
def test_the_dark_is_one_taken_like_the_flat(pixgauge, names, conditions, chosen):
    folder, levels = write_darks(pixgauge, names, **conditions)
    pixgauge("calibrate", folder, "--out", "tables", status=0)
    assert np.fromfile(pixgauge.folder / "tables/table.bin", "<u2")[::2].mean() == pytest.approx(BLACK + levels[chosen], abs=0.2)
    assert sorted(pixgauge.sql("SELECT path FROM frames")) == sorted([(f"{chosen}.fits",), ("flat.fits",)])


@pytest.mark.parametrize("names", [["dark"], ["dark", "bias"], ["dark", "unlit"]])
def test_no_tables_without_such_a_dark(pixgauge, names):
    folder, _ = write_darks(pixgauge, names, dark=LONG, unlit=LONG, flat=SHORT)
    assert "dark has an exposure of 10 s and flat one of 0.01 s" in pixgauge.refusal("calibrate", folder, "--out", "tables")
    assert not (pixgauge.folder / "tables").exists()


def test_no_tables_from_a_dark_of_another_depth(pixgauge):
    folder, _ = write_darks(pixgauge, [])
    write_pgm(folder / "dark.pgm", scene(0) // 4, 255)
    assert "dark scene has a depth of 8 bits" in pixgauge.refusal("calibrate", folder, "--out", "tables")


def test_no_tables_from_frames_whose_headers_disagree(pixgauge):
    folder, _ = write_darks(pixgauge, ["dark"], in_headers=True, flat=SHORT)
    write_fits(folder / "flat_2.fits", scene(900, 7), EXPTIME=0.02)
    assert "keep only repeats of one exposure" in pixgauge.refusal("calibrate", folder, "--out", "tables")


def test_a_live_grabber_is_asked_for_the_flats_exposure_throughout(tmp_path):
    with Bench(tmp_path) as bench:
        script = bench.pixgauge.write("grab.sh", 'echo "$1" >> "$(dirname "$0")/exposures"; shift; exec "$@"\n')
        sections = bench.rig.read_text().replace("command = ", f'command = sh "{script}" {{exposure_us}} ').split("\n[")
        bench.rig.write_text("\n[".join(section for section in sections if not section.startswith("board]")))
        bench.run("--limits", bench.pixgauge.write("l.csv", "test,min,max,unit\ntable_lost,,9,%\n"), "--calibrate", "tables", status=0)
    assert set((tmp_path / "exposures").read_text().split()) == {"100000"}
