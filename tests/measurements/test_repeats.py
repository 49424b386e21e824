"""A scene's repeats must show the same thing, and what they show of noise."""
import numpy as np
import pytest
from PIL import Image

from support.small_camera import scene, write_camera
from support.captures import write_pgm
from support.units import BLACK, Area, Line, assert_withheld


@pytest.mark.parametrize("mosaic", ["RGGB", "CYGM", "mono"])
@pytest.mark.parametrize("layout, repeats", [("full", 1), ("full", 2), ("effective", 1), ("effective", 3)])
def test_a_sound_capture_passes(pixgauge, mosaic, layout, repeats):
    Area(mosaic, layout, repeats=repeats).inspect(pixgauge, status=0)


@pytest.mark.parametrize("layout", ["full", "effective"])
def test_a_weak_unit_is_not_lifted_by_the_last_units_frame(pixgauge, layout):
    unit = Area(layout=layout, sensitivity=[[50, 90], [90, 40]])
    assert unit.inspect(pixgauge).having("FAIL") == ["Sg"]
    unit.left_over("sensitivity_2", "sensitivity", sensitivity=[[66, 120], [120, 54]])
    assert_withheld(unit.inspect(pixgauge), "Sg", "sensitivity.pgm", "sensitivity_2.pgm", "in level", "another unit")


def test_the_odd_one_out_is_named(pixgauge):
    run = Area(repeats=4, dark=20).left_over("dark_3", "dark", dark=2).inspect(pixgauge)
    assert_withheld(run, "Vdt", "dark_3.pgm disagrees with the scene's other repeats", "remove it")
    assert run["Sg"]["status"] == "PASS"


@pytest.mark.parametrize("repeats", [2, 3])
def test_another_unit_at_the_same_level_is_told_by_its_bad_pixels(pixgauge, repeats):
    assert_withheld(Area(repeats=repeats).left_over("flat_2", "flat").inspect(pixgauge), "SHg_outer", "flat_2.pgm", "hot and dead")


def test_a_whole_scene_of_another_unit(pixgauge):
    run = Area(sensitivity=[[50, 90], [90, 40]]).left_over("sensitivity", "sensitivity").inspect(pixgauge)
    assert_withheld(run, "Sg", "sensitivity.pgm", "dead pixels in different places")


def test_a_repeat_whose_planes_differ(pixgauge):
    unit = Area(repeats=2, red=[[70, 21], [19, 4]])
    unit.tiles["red"] = [[70, 19], [21, 4]]
    assert_withheld(unit.retake("red_2", "red").inspect(pixgauge), "Lcr", "red_2.pgm", "in colour")


@pytest.mark.parametrize("repeats", [2, 3, 5])
@pytest.mark.parametrize("where", [np.s_[30:], np.s_[170:], np.s_[310:], np.s_[:40], np.s_[100, 50:200], np.s_[60:100, 150:190]])
def test_a_repeat_with_part_of_another_scene(pixgauge, repeats, where):
    unit = Area(repeats=repeats)
    run = unit.paste("flat_2", where, unit.frames["dark_1"][where]).inspect(pixgauge)
    assert_withheld(run, "SHg_outer", "flat_2.pgm", "disagrees")


@pytest.mark.parametrize("name, other, test", [("flat", "dark", "SHg_outer"), ("sensitivity", "flat", "Sg"), ("lag", "strobe", "Lag"),
                                               ("red", "green", "Lcr"), ("saturation", "flat", "Vsat"), ("dark", "flat", "Vdt")])
@pytest.mark.parametrize("row", [41, 302])
def test_a_torn_frame_that_has_no_repeat(pixgauge, name, other, test, row):
    unit = Area()
    assert_withheld(unit.paste(name, np.s_[row:], unit.take(other)[row:]).inspect(pixgauge), test, f"{name}.pgm", "torn")


@pytest.mark.parametrize("length", [8, 70])
def test_lost_data_is_not_the_sensors_dead_row(pixgauge, length):
    unit = Area()
    assert_withheld(unit.paste("flat", np.s_[100, 60:60 + length], 0).inspect(pixgauge), "streak_lit", "flat.pgm", "row 100", "lost data")
    assert "streak_lit" in unit.paste("flat", np.s_[100, 60:60 + length], BLACK).inspect(pixgauge, status=1).having("FAIL")


@pytest.mark.parametrize("response", [0, 0.5])
def test_a_half_dead_unit_is_a_failure_and_not_a_torn_frame(pixgauge, response):
    unit = Area()
    unit.response[170:] *= response
    for name in unit.tiles:
        unit.retake(name, name)
    assert "SHg_outer" in unit.inspect(pixgauge, status=1).having("FAIL")


def test_flicker_offsets_and_rays_are_no_disagreement(pixgauge):
    unit = Area(repeats=3)
    bands = 1 + 0.03 * np.sin(np.arange(326) / 9)[:, None]
    unit.retake("flat_1", "flat", 1.03).retake("flat_2", "flat", 0.97).change(lambda a: (a - BLACK) * bands + BLACK, "sensitivity_2")
    unit.change(lambda a: a + 30, "dark_1").paste("dark_2", np.s_[100, 80:92], 4000).paste("green_3", np.s_[200:207, 90], 9000)
    assert unit.inspect(pixgauge, status=0)["blinking_pixels"]["value"] == 0


def test_a_noisy_sensor_is_not_a_bad_capture(pixgauge):
    unit = Area(repeats=3)
    unit.change(lambda a: a + unit.random.normal(0, 20, a.shape) + unit.random.normal(0, 10, (len(a), 1)))
    assert unit.inspect(pixgauge)["dark_noise"]["value"] == pytest.approx(np.sqrt(2**2 + 1**2 + 0.156), rel=0.08)


@pytest.mark.parametrize("stamp", [0, 7])
def test_a_copy_is_no_repeat(pixgauge, stamp):
    unit = Area()
    unit.frames["dark_2"] = unit.frames["dark"].copy()
    unit.frames["dark_2"][0, :2] += stamp
    assert_withheld(unit.inspect(pixgauge), "Vdt", "dark_2.pgm is a copy of dark.pgm")


def test_a_frame_that_is_constant_but_for_a_counter(pixgauge):
    run = Area().paste("dark", np.s_[:], 500).paste("dark", np.s_[-1, :2], 17).inspect(pixgauge)
    assert_withheld(run, "spots_dark", "dark.pgm", "counter", "stuck grabber")


@pytest.mark.parametrize("name, test, words", [("sensitivity", "S", "no repeat"), ("unlit", "S", "full depth")])
def test_a_preview_of_eight_bits(pixgauge, name, test, words):
    folder = write_camera(pixgauge)
    write_pgm(folder / "sensitivity.pgm", scene(1000))
    Image.fromarray((scene(1000 if name == "sensitivity" else 0, 1) / 8).astype(np.uint8)).save(folder / f"{name}.png")
    assert_withheld(pixgauge.inspect(folder), test, f"{name}.png has 8 bits", words)


@pytest.mark.parametrize("repeats, flip", [(2, "none"), (4, "y"), (35, "none")])
def test_noise_and_blinking_pixels(pixgauge, repeats, flip):
    unit = Area(layout="effective", size=(128, 128)).keep("bias").state("signal", flip=flip)
    for repeat in range(repeats):
        unit.retake(f"dark_{repeat}", "dark").frames[f"dark_{repeat}"][10:120:12, 10:120:40] += 60 * (repeat % 2)
    run = unit.inspect(pixgauge)
    assert run["dark_noise"]["value"] == pytest.approx(np.sqrt(0.06 + 0.012 * 8 + 0.01 / 12), rel=0.03)
    assert run["blinking_pixels"]["value"] == 30


def test_one_frame_shows_no_noise(pixgauge):
    assert "dark_noise" not in Area().inspect(pixgauge).values()


def test_noise_and_blinking_pixels_of_a_line(pixgauge):
    unit = Line()
    unit.frames["dark"][::3, [100, 500, 900]] += 30
    run = unit.inspect(pixgauge, status=0)
    assert run["dark_noise"]["value"] == pytest.approx(np.sqrt(1 + 1 / 8 + 0.25 / 12), rel=0.1)  # with its 8 Dref clocks'
    assert run["blinking_pixels"]["value"] == 3


def test_lines_must_agree_too(pixgauge):
    unit = Line()
    run = unit.paste("white_red", np.s_[0], unit.frames["dark"][0]).inspect(pixgauge)
    assert_withheld(run, "Vpmax_red", "line 1 of white_red.pgm disagrees")
    unit = Line(white=120)
    unit.frames["white_red_2"] = Line(seed=2, white=190).frames["white_red"]
    assert_withheld(unit.inspect(pixgauge), "Vpmax_red", "disagrees", "another unit")


def test_copies_of_a_line_are_not_nine_lines(pixgauge):
    assert_withheld(Line().change(lambda a: a[[0] * 16], "half_red").inspect(pixgauge), "LU_red", "half_red.pgm", "not copies")


@pytest.mark.parametrize("spoil, words", [
    (lambda unit: unit.frames.update(flat_2=unit.frames["flat_1"]), "flat_2.pgm is a copy"),
    (lambda unit: unit.left_over("flat_1", "flat"), "flat_1.pgm disagrees"),
    (lambda unit: unit.change(lambda a: np.minimum(a, 2020), "flat_1", "flat_2", "flat_3"), "pile up at 2020"),
    (lambda unit: unit.change(lambda a: a.astype("u2").byteswap()), "byte order")])
def test_tables_rest_on_the_same_evidence(pixgauge, spoil, words):
    unit = Area("mono", repeats=3)
    spoil(unit)
    assert words in pixgauge.refusal("calibrate", unit.save(pixgauge), "--out", "tables")
    assert not (pixgauge.folder / "tables").exists()


def test_a_table_that_makes_held_out_frames_worse(pixgauge):
    """The light's slope turns between the frames, by too little to be more than flicker."""
    folder = write_camera(pixgauge, "table_lost,,5,%")
    write_pgm(folder / "dark.pgm", scene(0))
    for repeat, slope in enumerate((60, 0)):
        write_pgm(folder / f"flat_{repeat}.pgm", scene(2000, repeat + 1) + np.linspace(-slope, slope, 128))
    assert "held-out white frames worse" in pixgauge.refusal("calibrate", folder, "--out", "tables")
