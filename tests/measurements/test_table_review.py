"""`calibrate` refuses what `inspect` would, and `correct` a frame that was not taken as its tables' were."""
import numpy as np
import pytest

from support.captures import write_pgm
from support.small_camera import scene, write_camera
from support.units import Area, Line


def calibrate(pixgauge, unit, **options):
    return pixgauge("calibrate", unit.save(pixgauge), "--out", "tables", "--formats", "bin", **options)


def pair():
    return Area(repeats=2).keep("dark_1", "dark_2", "flat_1", "flat_2")


def with_light_in_the_dark():
    unit = pair()
    return unit.retake("dark_1", "flat", 0.05).retake("dark_2", "flat", 0.05)


@pytest.mark.parametrize("unit, words", [
    (lambda: Line().swap("white_red", "mtf_red"), "white_red.pgm shows the MTF target's bars"),
    (lambda: Line().swap("dark", "eighth_red"), "out of order"), (lambda: Line().swap("white_red", "half_red"), "out of order"),
    (lambda: Line().late(1, 2), "2 clocks late"), (lambda: Line().change(np.fliplr), "is mirrored"),
    (lambda: pair().change(np.fliplr), "is mirrored"), (lambda: pair().change(lambda frame: np.roll(frame, 6, 1)), "columns late"),
    (lambda: pair().change(lambda frame: frame * 4, "flat_1", "flat_2").state("signal", bits=None), "left-justified"),
    (with_light_in_the_dark, "light leaks in")])
def test_calibrate_refuses_what_inspect_would(pixgauge, unit, words):
    assert words in calibrate(pixgauge, unit(), status=2).stderr and not (pixgauge.folder / "tables").exists()


@pytest.mark.parametrize("unit", [
    lambda: Line(white=60), lambda: Line().swap("half_red", "quarter_red"),
    lambda: Line().keep("dark", "white_red").change(lambda lines: lines.reshape(-1, 3, 360)[:, :, 65:353].reshape(-1, 864)),
    lambda: Area().retake("flat", "flat", 0.5).state("dark", temperature_c=None).state("saturation", temperature_c=25)])
def test_calibrate_asks_for_no_level_temperature_or_other_scene(pixgauge, unit):
    calibrate(pixgauge, unit(), status=0)
    assert (pixgauge.folder / "tables/manifest.json").exists()


@pytest.mark.parametrize("leak, flat_times, words", [(0, 1, None), (300, 1, "light leaks in"), (0, 16, "left-justified")])
def test_a_camera_with_no_black_to_measure_from(pixgauge, leak, flat_times, words):
    folder = write_camera(pixgauge, "table_residual,,9,%", signal={"black_counts": None})
    gains = np.random.default_rng(9).normal(1, 0.015, (96, 128))
    hot = 9000 * (np.random.default_rng(8).random(gains.shape) < 0.003) * (flat_times == 1)
    for i in range(2):
        write_pgm(folder / f"dark_{i}.pgm", scene(0, i) + hot + leak * gains)
        write_pgm(folder / f"flat_{i}.pgm", np.rint(scene(0, 2 + i) + hot + 1500 * gains) * flat_times)
    assert (words or "") in pixgauge("calibrate", folder, "--out", "tables", status=2 if words else 0).stderr


def correct(pixgauge, counts, status):
    write_pgm(pixgauge.folder / "scan.pgm", counts)
    done = pixgauge("correct", "tables", "scan.pgm", "--out", "out.tif", status=status)
    assert status == 0 or not (pixgauge.folder / "out.tif").exists()
    return done.stderr


def test_correct_refuses_lines_that_do_not_lie_as_the_tables_did(pixgauge):
    unit = Line()
    calibrate(pixgauge, unit, status=0)
    half = unit.frames["half_red"]
    assert "darker than the tables' dark" in correct(pixgauge, half / 4, 2)
    assert "is mirrored" in correct(pixgauge, np.fliplr(half), 2)
    assert "is 1 column early" in correct(pixgauge, np.roll(half, -1, 1), 2)
    for lppi in (10, 25, 50, 71.37, 100):
        assert correct(pixgauge, unit.bars(0.9, lppi).frames["mtf_red"], 0) == ""
    assert correct(pixgauge, unit.frames["dark"] - 10, 0) == ""


def test_correct_refuses_a_frame_that_does_not_lie_as_the_tables_did(pixgauge):
    unit = Area("mono", repeats=2)
    unit.response *= unit.random.normal(1, 0.015, unit.response.shape)
    calibrate(pixgauge, unit.retake("flat_1", "flat").retake("flat_2", "flat").keep("dark_1", "flat_1", "flat_2"), status=0)
    frame = unit.take("flat", 0.8)
    for turned, words in [(frame[:, ::-1], "is mirrored"), (frame[::-1], "is upside down"), (frame[::-1, ::-1], "half round"),
                          (np.roll(frame, 2, 0), "is 2 rows late")]:
        assert words in correct(pixgauge, turned, 2)
    assert correct(pixgauge, frame, 0) == "" and correct(pixgauge, unit.take("dark"), 0) == ""
