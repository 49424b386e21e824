"""A number taken under the wrong condition is missing, with the reason."""
import shutil
from dataclasses import replace

import numpy as np
import pytest

from support.captures import (SMALL, SMALL_CYGM, cis_scenes, good_scenes, read_pgm, write_ccd, write_cis, write_pgm)

UNITS = {"Sg": "mV", "Vsat": "mV", "Vdt": "mV", "dVdt": "mV", "Sm": "dB", "Sm_fast": "dB", "Rr": "", "RMgG": ""}
FLAT = np.array(good_scenes(SMALL)["flat"])


def write_unit(pixgauge, test, part=SMALL, scenes=None, temperature="", **options):
    chosen = {name: scene for name, scene in (good_scenes(part) | (scenes or {})).items() if scene is not None}
    options.setdefault("limits", f"{test},-1000,,{UNITS.get(test, '%')},{temperature}")
    return write_ccd(pixgauge.folder / "unit", part, chosen, **options)


def assert_missing(pixgauge, folder, test, reason):
    run = pixgauge.inspect(folder, status=2)
    assert (run["verdict"], run["bin"], run[test]["status"], run[test]["value"]) == ("ERROR", 0, "MISSING", None)
    assert reason in run[test]["note"]


def missing(pixgauge, test, reason, **options):
    assert_missing(pixgauge, write_unit(pixgauge, test, **options), test, reason)


def measured(pixgauge, test, **options):
    return pixgauge.inspect(write_unit(pixgauge, test, **options), status=0)[test]


@pytest.mark.parametrize("test, scene", [("dSrg", "flat"), ("SHg_inner", "shading"), ("Lag", "strobe"), ("Sm", "flat")])
def test_the_standard_level(pixgauge, test, scene):
    for factor in (0.89, 1.11):
        missing(pixgauge, test, "standard level", scenes={scene: FLAT * factor})
    for factor in (0.91, 1.09):
        measured(pixgauge, test, scenes={scene: FLAT * factor})


def test_the_standard_level_in_the_fast_mode_and_in_the_flash_field(pixgauge):
    fast = {"part": replace(SMALL, fast_rows=41), "profile": {"raster": {"fast_rows": 41}}}
    measured(pixgauge, "Sm_fast", scenes={"flat_fast": FLAT, "smear_fast": 5}, **fast)
    missing(pixgauge, "Sm_fast", "standard level", scenes={"flat_fast": FLAT * 0.8, "smear_fast": 5}, **fast)
    shutil.rmtree(pixgauge.folder / "unit")
    missing(pixgauge, "Lag", "flash in field B", part=SMALL_CYGM, scenes={"strobe": [[0.2], [200]] * 2})
    missing(pixgauge, "Lag", "standard level", part=SMALL_CYGM, scenes={"strobe": [[170], [0.2]] * 2})


def test_a_level_that_the_profile_does_not_state_is_not_checked(pixgauge):
    unstated = {"conditions": dict.fromkeys(("standard_level_mv", "hot_c", "room_c", "readout_period_s"))}
    measured(pixgauge, "dSrg", scenes={"flat": FLAT * 3}, flat={"temperature_c": 70}, profile=unstated)
    measured(pixgauge, "Vdt", dark={"temperature_c": None, "exposure_s": 9}, profile=unstated)


def test_a_standard_level_in_millivolts_needs_the_scale(pixgauge):
    missing(pixgauge, "dSrg", "mv_per_count", signal={"mv_per_count": None})


def test_smear_with_the_light_off(pixgauge):
    missing(pixgauge, "Sm", "light was off", scenes={"smear": 0.49})
    measured(pixgauge, "Sm", scenes={"smear": 0.51})


def test_colour_scenes_with_the_light_off(pixgauge):
    missing(pixgauge, "Lcr", "light was off", scenes={"red": [[14, 3], [3, 1]]})
    measured(pixgauge, "Lcr", scenes={"red": [[15, 3], [3, 1]]})
    missing(pixgauge, "RMgG", "light was off", part=SMALL_CYGM, scenes={"mosaic": 9})


def test_a_colour_scene_with_the_filter_out(pixgauge):
    missing(pixgauge, "Lcg", "filter was out", scenes={"green": FLAT * [[0.5, 0.56], [0.56, 0.5]]})
    measured(pixgauge, "Lcg", scenes={"green": FLAT * [[0.5, 0.59], [0.59, 0.5]]})


@pytest.mark.parametrize("test, scene", [("Vdt", "dark"), ("Vsat", "saturation")])
def test_hot_scenes_must_state_their_temperature(pixgauge, test, scene):
    for stated in (None, 57.9, 62.1):
        missing(pixgauge, test, "temperature", **{scene: {"temperature_c": stated}})
    measured(pixgauge, test, **{scene: {"temperature_c": 58}})


def test_other_scenes_need_room_temperature_if_they_state_one(pixgauge):
    missing(pixgauge, "Sg", "25 +/- 5", sensitivity={"temperature_c": 30.1})
    measured(pixgauge, "Sg", sensitivity={"temperature_c": 30})


def test_a_limit_row_overrides_the_temperature(pixgauge):
    measured(pixgauge, "Vdt", temperature="25", dark={"temperature_c": 24})
    measured(pixgauge, "Vdt", temperature="any", dark={"temperature_c": None})
    missing(pixgauge, "Vdt", "25 +/- 2", temperature="25")
    missing(pixgauge, "Sg", "states no temperature", temperature="45")


def test_the_dark_exposure(pixgauge):
    missing(pixgauge, "dVdt", "readout period", dark={"exposure_s": 0.05})
    measured(pixgauge, "dVdt", dark={"exposure_s": "1/10"})


@pytest.mark.parametrize("layout", ["no dummy", "effective"])
def test_dark_signal_without_dummy_columns_needs_the_clamp_off(pixgauge, layout):
    options = {"layout": layout, "scenes": {"dark": (0, 6), "bias": 0}}
    missing(pixgauge, "Vdt", "black_clamp = off", **options)
    assert measured(pixgauge, "Vdt", signal={"black_clamp": "off"}, **options)["value"] == pytest.approx(6)


def test_black_comes_from_unlit_then_bias_then_black_counts(pixgauge):
    missing(pixgauge, "Sg", "black_counts", layout="effective")
    options = {"layout": "effective", "signal": {"black_counts": 20}}
    assert measured(pixgauge, "Sg", **options)["value"] == pytest.approx(130 / 0.3)
    assert measured(pixgauge, "Sg", scenes={"bias": 1}, **options)["value"] == pytest.approx(99 / 0.3)
    assert measured(pixgauge, "Sg", scenes={"bias": 1, "unlit": 4}, **options)["value"] == pytest.approx(96 / 0.3)


def test_lag_needs_optical_black_or_an_unlit_scene_at_its_own_temperature(pixgauge):
    missing(pixgauge, "Lag", "unlit", layout="effective", scenes={"bias": 0})
    missing(pixgauge, "Lag", "unlit", layout="effective", scenes={"bias": 0, "unlit": 9}, unlit={"temperature_c": 60})
    measured(pixgauge, "Lag", layout="effective", scenes={"bias": 0, "unlit": 0.1})


def test_a_cell_that_is_mostly_spots(pixgauge):
    dark = SMALL.fill(1)
    dark[100:180, 100:180:4] += 100
    missing(pixgauge, "Vdt", "is spots", scenes={"dark": dark})


@pytest.mark.parametrize("counts, bits", [(0, 14), (16383, 14), (16383, None), (65535, None), (65520, None)])
def test_clipping(pixgauge, counts, bits):
    folder = write_unit(pixgauge, "Sg", mv_per_count=0.1, signal={"bits": bits})
    frame = read_pgm(folder / "sensitivity.pgm")
    frame[20:300:4, 30] = counts  # 70 of about 82,000 samples
    write_pgm(folder / "sensitivity.pgm", frame)
    pixgauge.inspect(folder, status=0)
    frame[20:100:4, 40] = counts
    write_pgm(folder / "sensitivity.pgm", frame)
    assert_missing(pixgauge, folder, "Sg", "clipped")


def test_samples_beyond_the_stated_bits(pixgauge):
    missing(pixgauge, "Sg", "10 bits cannot hold", mv_per_count=0.1, signal={"bits": 10})


def test_clipped_saturation_is_a_lower_bound(pixgauge):
    clipped = {"scenes": {"saturation": 409.5 - 50}, "mv_per_count": 0.1, "signal": {"bits": 12}}
    assert "lower bound" in measured(pixgauge, "Vsat", limits="Vsat,350,,mV", **clipped)["note"]
    missing(pixgauge, "Vsat", "clipped", limits="Vsat,450,,mV", **clipped)
    missing(pixgauge, "Vsat", "clipped", limits="Vsat,350,900,mV", **clipped)


def test_two_scenes_that_are_the_same_frames_in_different_formats(pixgauge):
    folder = write_unit(pixgauge, "Lag", mv_per_count=0.1, scenes={"lag": None})
    read_pgm(folder / "dark.pgm").astype("<u2").tofile(folder / "lag.raw")
    assert_missing(pixgauge, folder, "Lag", "dark and lag are the same frames")


def test_a_stuck_grabber(pixgauge):
    folder = write_unit(pixgauge, "Lag", mv_per_count=0.1)
    write_pgm(folder / "lag.pgm", np.full_like(read_pgm(folder / "lag.pgm"), 500))
    assert_missing(pixgauge, folder, "Lag", "constant")


@pytest.mark.parametrize("sample", [np.nan, np.inf, -np.inf])
def test_a_sample_that_is_not_finite(pixgauge, sample):
    dark = SMALL.fill(1)
    dark[50, 50] = sample
    missing(pixgauge, "Vdt", "not finite", scenes={"dark": dark})


def test_a_level_that_divides_must_be_positive(pixgauge):
    missing(pixgauge, "Rr", "not positive", scenes={"sensitivity": [[-1, -2], [-2, -1]], "flat": None})


def test_an_absent_scene(pixgauge):
    missing(pixgauge, "Sm", "there is no smear scene", scenes={"smear": None})


@pytest.mark.parametrize("first_clock, stray", [(65, "clock 65"), (67, "clock 354")])
def test_cis_pixels_that_start_on_another_clock(pixgauge, tmp_path, first_clock, stray):
    folder = write_cis(tmp_path / "unit", first_clock=first_clock)
    for test in ("Vdmin", "UEp_red"):
        assert_missing(pixgauge, folder, test, stray)


def test_cis_linearity_needs_nine_lines(pixgauge, tmp_path):
    assert_missing(pixgauge, write_cis(tmp_path / "unit", lines=8), "LU_red", "at least 9")
    pixgauge.inspect(write_cis(tmp_path / "unit", lines=9), status=0)


def test_a_clipped_cis_scene(pixgauge, tmp_path):
    folder = write_cis(tmp_path / "unit", mv_per_count=1445 / 4095, signal={"bits": 12})
    assert_missing(pixgauge, folder, "Vpmax_red", "clipped")


def test_a_dead_cis_pixel_fails_rather_than_hiding_in_a_division(pixgauge, tmp_path):
    white = np.full(864, 160.0)
    white[100] = 0
    run = pixgauge.inspect(write_cis(tmp_path / "unit", scenes=cis_scenes(white=white)), status=1)
    assert run.having("FAIL") == ["UEp_red"] and run["MTF_red"]["status"] == "MISSING"
