"""Each scene must be what its name says, while a bad sensor stays a failure."""
import numpy as np
import pytest

from support.captures import write_pgm
from support.small_camera import scene, write_camera
from support.units import BLACK, Area, Line, assert_withheld


@pytest.mark.parametrize("mosaic", ["RGGB", "CYGM"])
@pytest.mark.parametrize("name, of", [("red", "green"), ("green", "blue"), ("green", "red")])
def test_a_colour_taken_through_another_filter(pixgauge, mosaic, name, of):
    assert_withheld(Area(mosaic).retake(name, of).inspect(pixgauge), f"Lc{name[0]}", f"{name}.pgm shows {of} light", f"{name} filter")


@pytest.mark.parametrize("mosaic, test", [("RGGB", "Rr"), ("CYGM", "S")])
@pytest.mark.parametrize("colour", ["red", "green"])
def test_a_white_scene_with_a_filter_in(pixgauge, mosaic, test, colour):
    assert_withheld(Area(mosaic).retake("sensitivity", colour).inspect(pixgauge), test, "sensitivity.pgm has another colour")


def test_a_wheel_that_never_left_green(pixgauge):
    green = [[15, 150], [150, 24]]
    unit = Area(**dict.fromkeys(("flat", "sensitivity", "red", "green", "blue", "strobe"), green))
    assert_withheld(unit.inspect(pixgauge), "Rr", "wheel is stuck")


@pytest.mark.parametrize("response", [0.3, 0.1])
def test_a_weak_dye_is_the_units_fault(pixgauge, response):
    unit = Area()
    unit.response[::2, ::2] *= response
    for name in unit.tiles:
        unit.retake(name, name)
    assert unit.inspect(pixgauge, status=1).having("FAIL") == ["Rr"]


@pytest.mark.parametrize("mosaic, test", [("RGGB", "Vsat"), ("CYGM", "Ysat"), ("mono", "Vsat")])
@pytest.mark.parametrize("times", [0, 1, 2.5])
def test_saturation_must_be_saturated(pixgauge, mosaic, test, times):
    assert_withheld(Area(mosaic).retake("saturation", "flat", times).inspect(pixgauge), test, "saturation.pgm", "not saturated")


def test_saturation_that_only_the_weakest_plane_has_not_reached(pixgauge):
    unit = Area().retake("saturation", "flat", 7)
    full = unit.take("saturation", 500 / 1200)
    assert_withheld(unit.change(lambda a: np.minimum(a, full), "saturation").inspect(pixgauge), "Vsat", "shading of flat")


@pytest.mark.parametrize("mosaic, test", [("RGGB", "Vsat"), ("CYGM", "Ysat"), ("mono", "Vsat")])
def test_a_shallow_well_is_the_units_fault(pixgauge, mosaic, test):
    assert Area(mosaic, saturation=300).inspect(pixgauge, status=1).having("FAIL") == [test]


@pytest.mark.parametrize("mosaic, test, share", [("RGGB", "Vdt", 0.1), ("RGGB", "Vdt", 0.03), ("CYGM", "Ydt", 0.1), ("CYGM", "Ydt", 0.01),
                                                 ("mono", "Vdt", 0.1)])
@pytest.mark.parametrize("layout", ["full", "effective"])
def test_light_in_the_dark(pixgauge, mosaic, test, share, layout):
    unit = Area(mosaic, layout)
    unit.frames["dark"] += share * (unit.take("flat") - BLACK)
    assert_withheld(unit.inspect(pixgauge), test, "dark.pgm", "light leaks in")


@pytest.mark.parametrize("mosaic, test", [("RGGB", "Vdt"), ("CYGM", "Ydt"), ("mono", "Vdt")])
def test_a_leaky_unit_is_the_units_fault(pixgauge, mosaic, test):
    assert Area(mosaic, dark=40).inspect(pixgauge, status=1).having("FAIL") == [test]


@pytest.mark.parametrize("mosaic, scenes, pair, test", [
    ("RGGB", {"dark": 23}, ("dark", "bias"), "Vdt"), ("CYGM", {"dark": 2.3}, ("dark", "bias"), "Ydt"),
    ("RGGB", {"lag": 0.9}, ("lag", "unlit"), "Lag"), ("mono", {}, ("flat", "unlit"), "S")])
def test_a_scene_swapped_with_its_black(pixgauge, mosaic, scenes, pair, test):
    assert_withheld(Area(mosaic, "effective", **scenes).swap(*pair).inspect(pixgauge), test, f"{pair[1]}.pgm", "swapped")


def test_a_perfect_unit_may_read_a_little_below_zero(pixgauge):
    assert Area(layout="effective", lag=-0.02).inspect(pixgauge, status=0)["Lag"]["value"] < 0


@pytest.mark.parametrize("name, of, times, test, words", [
    ("sensitivity", "flat", 0, "Sg", "light was off"), ("smear", "flat", 1, "Sm", "readout clock"),
    ("lag", "strobe", 1, "Lag", "lit again")])
def test_a_scene_taken_under_anothers_set_up(pixgauge, name, of, times, test, words):
    assert_withheld(Area().retake(name, of, times).inspect(pixgauge), test, f"{name}.pgm", words)


@pytest.mark.parametrize("dark_mv, celsius, doubling_c, status", [
    (15.6, 58, 8, "MISSING"), (13.4, 58, 8, "PASS"), (15.6, 60, 8, "PASS"), (17, 62, 8, "MISSING"), (19.2, 62, 8, "FAIL"),
    (15.6, 58, 100, "PASS")])
def test_dark_signal_is_judged_at_the_datasheets_temperature_too(pixgauge, dark_mv, celsius, doubling_c, status):
    """2 C is a factor of 2^(2/8) = 1.189, and the limit is 16 mV."""
    unit = Area(dark=dark_mv).state("dark", temperature_c=celsius)
    unit.files["part.ini"] = unit.files["part.ini"].replace("[conditions]", f"[conditions]\ndark_doubling_c = {doubling_c}")
    result = unit.inspect(pixgauge)["Vdt"]
    assert result["status"] == status
    assert "at 60 C" in result["note"] if status == "MISSING" else result["value"] == pytest.approx(dark_mv, abs=0.05)


def test_an_assumed_exposure_is_noted(pixgauge):
    assert "1/100 s is assumed" in Area().inspect(pixgauge)["Sg"]["note"]
    assert Area().state("sensitivity", exposure_s=0.01).inspect(pixgauge)["Sg"]["note"] is None


@pytest.mark.parametrize("reading, words", [("9.9E37", "overload"), ("-9.9E37", "overload"), ("-120", "reversed"), ("0.12", "in mA")])
def test_an_impossible_reading_is_not_excused_by_an_optional_row(pixgauge, reading, words):
    assert_withheld(Line().state("readings", IDD=reading).inspect(pixgauge), "IDD", words)


@pytest.mark.parametrize("top", [2010, 1900])
@pytest.mark.parametrize("layout", ["full", "effective"])
def test_clipping_below_full_scale(pixgauge, top, layout):
    run = Area("mono", layout).change(lambda a: np.minimum(a, top), "flat").inspect(pixgauge)
    assert_withheld(run, "SH_outer", "flat.pgm is clipped", f"pile up at {top}")


def test_clipping_at_a_floor_above_zero(pixgauge):
    run = Area("mono", "effective").change(lambda a: np.maximum(a, BLACK + 1), "lag").inspect(pixgauge)
    assert_withheld(run, "Lag", "pile up at 501", "raise the offset")


def test_a_quiet_camera_is_not_clipped(pixgauge):
    folder = write_camera(pixgauge, "dVdt,,2,DN", signal={"black_counts": 15})
    for repeat in range(2):
        write_pgm(folder / f"dark_{repeat}.pgm", np.random.default_rng(repeat).normal(15.8, 0.15, (96, 128)), 255)
    pixgauge.inspect(folder, status=0)


@pytest.mark.parametrize("count, status", [(0, 0), (6, 1)])
def test_a_black_clamp_still_lets_hot_pixels_be_counted(pixgauge, count, status):
    folder = write_camera(pixgauge, "hot_pixels,,0,", signal={"black_counts": 0})
    dark = scene(-200)
    dark[50, 20:20 + 10 * count:10] = 150
    write_pgm(folder / "dark.pgm", dark)
    run = pixgauge.inspect(folder, status=status)
    assert run["hot_pixels"]["value"] == count and run["dVdt"]["status"] == "MISSING"


def test_hot_pixels_that_reach_full_scale_are_the_units_fault(pixgauge):
    assert "spots_dark" in Area().paste("dark", np.s_[20:300:10, 30:260:10], 16383).inspect(pixgauge, status=1).having("FAIL")
