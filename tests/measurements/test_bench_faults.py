"""Slips of the bench that show only in the black columns, in another scene, or in a value that cannot be."""
import numpy as np
import pytest
import tifffile

from support.units import BLACK, Area, Line, assert_fault, assert_withheld


@pytest.mark.parametrize("name, gain, test", [("dark", 0.25, "Vdt"), ("dark", 3, "Vdt"),
                                              ("sensitivity", 2, "Sg"), ("saturation", 0.5, "Vsat")])
def test_one_scene_at_another_gain(pixgauge, name, gain, test):
    run = Area().change(lambda a: (a - BLACK) * gain + BLACK, name).inspect(pixgauge)
    assert_withheld(run, test, f"black columns of {name}.pgm", "another gain")


def test_a_fixed_pattern_in_the_black_columns_is_no_gain(pixgauge):
    unit = Area()
    for repeat in range(12):
        unit.retake(f"flat_{repeat}", "flat")
    pattern = unit.random.normal(0, 3, unit.frames["flat"].shape)
    unit.change(lambda a: a + pattern).inspect(pixgauge, status=0)


def test_counts_too_coarse_for_the_limit(pixgauge):
    unit = Area("CYGM", dark=2.6).change(lambda a: a / 60 - 0.33).state("signal", mv_per_count=6)
    assert_withheld(unit.inspect(pixgauge), "Ydt", "a count is 6 mV")


def hot_unit(dark_mv):
    """Its saturation scene has the dark signal too, as a real one has."""
    unit = Area(dark=dark_mv, saturation=520)
    unit.frames["saturation"][4:-2, unit.part.dummy:] += dark_mv * 10
    return unit


@pytest.mark.parametrize("of, words", [("smear", "cold, short or another scene"), (None, "a dark frame was subtracted")])
def test_a_dark_without_the_signal_that_saturation_shows(pixgauge, of, words):
    unit = hot_unit(25)
    assert unit.inspect(pixgauge).having("FAIL") == ["Vdt"]
    assert_withheld(unit.retake("dark", of or "smear", 1 if of else 0).inspect(pixgauge), "Vdt", "saturation.pgm", words)
    hot_unit(8).inspect(pixgauge, status=0)


def test_smear_swapped_with_lag(pixgauge):
    assert_withheld(Area().swap("smear", "lag").inspect(pixgauge), "Lag", "may be swapped")


def test_hum_that_the_dummy_bits_show_too(pixgauge):
    run = Area("mono").change(lambda a: a + 30 * np.sin(np.arange(len(a)) / 40)[:, None], "dark").inspect(pixgauge)
    assert_withheld(run, "dVdt", "hum")


def test_stray_light_that_would_read_as_lag(pixgauge):
    unit = Area(lag=1.5, unlit=1.4)
    assert_withheld(unit.inspect(pixgauge), "Lag", "unlit.pgm", "stray light")
    assert Area(lag=1.5, unlit=0).inspect(pixgauge).having("FAIL") == ["Lag"]


def test_the_wrong_readout(pixgauge):
    run = Area("CYGM").swap("mosaic", "sensitivity").inspect(pixgauge)
    assert_withheld(run, "S", "colours of frame readout")
    assert_withheld(run, "RMgG", "colours of field readout")


@pytest.mark.parametrize("rows, words", [(np.arange(320) ^ 1, "fields are swapped"), (np.r_[0:320:2, 1:320:2], "fields are stacked")])
def test_fields_that_are_not_woven_rightly(pixgauge, rows, words):
    unit = Area("CYGM")
    for name in unit.frames:
        unit.pixels(name)[:] = unit.pixels(name)[rows]
    assert_fault(unit.inspect(pixgauge), "strobe.pgm", words)


def test_an_average_beside_its_repeats(pixgauge):
    unit = Area(repeats=2)
    unit.frames["dark_3"] = (unit.frames["dark_1"] + unit.frames["dark_2"]) / 2
    assert_withheld(unit.inspect(pixgauge), "Vdt", "dark_3.pgm", "an average of others")


def test_a_time_stamp_in_the_first_row_is_no_sample(pixgauge):
    Area().paste("dark", np.s_[0, :4], 62000).inspect(pixgauge, status=0)


def test_an_exposure_in_milliseconds(pixgauge):
    assert_withheld(Area().state("sensitivity", exposure_s=10).inspect(pixgauge), "Sg", "may be in ms")


@pytest.mark.parametrize("test, value, words", [("IDD", 42000, "in mA"), ("VF_red_30", 2300, "in volts"), ("VF_red_30", -2.3, "right way")])
def test_a_reading_in_another_unit(pixgauge, test, value, words):
    assert_withheld(Line().state("readings", **{test: value}).inspect(pixgauge), test, words)


@pytest.mark.parametrize("where, counts", [(np.s_[:, 500], 4095), (np.s_[:, 500], 0), (np.s_[:, 360:720], 0)])
def test_a_cis_pixel_at_a_rail_is_stuck_and_not_clipped(pixgauge, where, counts):
    unit = Line()
    for name in unit.frames:
        unit.paste(name, where, counts)
    run = unit.inspect(pixgauge, status=1)
    assert "UEp_red" in run.having("FAIL") and "target" not in (run["MTF_red"]["note"] or "")


def test_bars_that_move_from_line_to_line(pixgauge):
    unit = Line()
    waves = [np.cos(2 * np.pi * np.arange(864) * 71.37 / 200 + line / 3.5) for line in range(16)]
    unit.frames["mtf_red"] = np.array([unit.light("mtf_red", 0.5 + 0.225 * wave).frames["mtf_red"][0] for wave in waves])
    assert_withheld(unit.inspect(pixgauge), "MTF_red", "bars move")


def test_offsets_of_the_dummy_bits_are_not_light_in_the_dark(pixgauge):
    Area("CYGM").change(lambda a: a + (np.arange(a.shape[1]) == 5) * 6, "dark").inspect(pixgauge, status=0)


def test_a_dark_gradient_along_the_slope_of_the_light(pixgauge):
    unit = Area("mono")
    slope = np.linspace(-1, 1, unit.part.width)
    unit.response *= 1 + 0.1 * slope
    unit.retake("flat", "flat").pixels("dark")[:] += 15 * slope
    assert unit.inspect(pixgauge)["dVdt"]["value"] == pytest.approx(2.7, abs=0.2)


def test_signed_whole_counts_are_checked_like_any_others(pixgauge):
    unit = Area().change(lambda a: a * 4, "sensitivity").state("signal", bits=None)
    folder = unit.save(pixgauge)
    (folder / "sensitivity.pgm").unlink()
    tifffile.imwrite(folder / "sensitivity.tif", unit.frames["sensitivity"].astype("i2"))
    assert_fault(pixgauge.inspect(folder), "sensitivity.tif is left-justified")
