"""A contact image sensor's timing, on-times and bars, and what it records besides the datasheet's tests."""
import numpy as np
import pytest

from support.captures import with_pixel, write_pgm
from support.units import Line, assert_fault, assert_withheld


def over(first, last, level, other):
    """For pixels counted from 1."""
    line = np.full(864, float(level))
    line[first - 1:last] = other
    return line


@pytest.mark.parametrize("block", range(3))
@pytest.mark.parametrize("clocks, words", [(1, "1 clock late"), (-1, "1 clock early"), (5, "5 clocks late"), (-2, "2 clocks early")])
def test_the_timing_of_every_block(pixgauge, block, clocks, words):
    assert_fault(Line().late(block, clocks).inspect(pixgauge), f"block {block + 1}", words)


@pytest.mark.parametrize("name", ["dark", "half_red"])
def test_the_timing_of_one_scene(pixgauge, name):
    assert_fault(Line().late(1, 2, name).inspect(pixgauge), f"{name}.pgm", "2 clocks late")


def test_a_mirrored_line(pixgauge):
    unit = Line().change(np.fliplr)
    assert_fault(unit.inspect(pixgauge), "flip = x")
    unit.state("signal", flip="x").inspect(pixgauge, status=0)


@pytest.mark.parametrize("pixel", [288, 289, 576, 577])
def test_a_dead_pixel_at_a_blocks_end_is_no_fault_of_timing(pixgauge, pixel):
    run = Line(white=with_pixel(160, pixel, 2)).inspect(pixgauge, status=1)
    assert run["UEp_red"]["note"] == f"at pixel {pixel}"


@pytest.mark.parametrize("pair, test", [(("half_red", "quarter_red"), "Gamma_red"), (("white_red", "half_red"), "Vpmax_red"),
                                        (("dark", "eighth_red"), "Vdmin"), (("dark", "white_red"), "Vdmin")])
def test_on_times_out_of_order(pixgauge, pair, test):
    assert_withheld(Line().swap(*pair).inspect(pixgauge), test, "out of order")


@pytest.mark.parametrize("name, of_white", [("half_red", 1), ("eighth_red", 0)])
def test_an_on_time_that_was_not_set(pixgauge, name, of_white):
    assert_withheld(Line().light(name, of_white).inspect(pixgauge), "Gamma_red", f"{name}.pgm")


@pytest.mark.parametrize("bars, words", [
    ({"lppi": 40}, "0.2 cycles"), ({"lppi": 64}, "0.32 cycles"), ({"lppi": 90}, "0.45 cycles"), ({"contrast": 0.18, "level": 2}, "on-time"),
    ({"contrast": 0.18, "level": 1.4}, "decides the limit"), ({"contrast": 0.3, "level": 0.5}, "decides the limit"),
    ({"contrast": 0, "level": 2}, "white target was left in"), ({"level": 0}, "LED was off"),
    ({"contrast": over(852, 864, 0.45, 0), "level": over(852, 864, 1, 2)}, "does not cover"),
    ({"level": over(1, 40, 1, 0.05)}, "pixels 8 to"), ({"lppi": over(400, 600, 71.37, 30)}, "0.15 cycles")])
def test_the_bars(pixgauge, bars, words):
    assert_withheld(Line().bars(**bars).inspect(pixgauge), "MTF_red", "mtf_red.pgm", words)


def test_bars_in_the_white_scene(pixgauge):
    assert_withheld(Line().swap("white_red", "mtf_red").inspect(pixgauge), "UEp_red", "white_red.pgm shows the MTF target")


@pytest.mark.parametrize("unit, test, note", [
    ({"contrast": 0}, "MTF_red", "at every pixel"), ({"contrast": over(600, 640, 0.45, 0.1)}, "MTF_red", "at pixels 600 to 640"),
    ({"white": over(300, 310, 160, 60)}, "UEp_red", "at pixels 300 to 310"),
    ({"white": with_pixel(160, 77, 260)}, "Vpmax_red", "at pixel 77"),
    ({"gamma": with_pixel(1.05, 500, 1.4)}, "LU_red", "at pixel 500"), ({"white": 0}, "Vpmax_red", "at every pixel"),
    ({"white": over(289, 576, 160, 0)}, "UEp_red", "at pixels 289 to 576"), ({"gamma": 1.5}, "Gamma_red", ""),
    ({"gamma": 0.6}, "Gamma_red", "")])
def test_a_bad_unit_fails_and_says_where(pixgauge, unit, test, note):
    result = Line(**unit).inspect(pixgauge, status=1)[test]
    assert result["status"] == "FAIL" and (result["note"] or "").startswith(note)


@pytest.mark.parametrize("lppi", [71.37, 69, 73.5])
def test_the_fitted_mtf_is_the_sines_own_contrast(pixgauge, lppi):
    values = Line().bars(0.4, lppi).inspect(pixgauge, status=0).values()
    assert values["MTF_fit_red"] == pytest.approx(40, abs=0.5) and values["MTF_red"] < 36
    assert values["Dref"] == pytest.approx((1170 + 1200 + 1245) / 3, abs=0.2)


def test_a_line_sensor_without_dref(pixgauge):
    pixgauge.write("unit/part.ini", "[device]\nname = LINE\nfamily = cis\n[line]\nblocks = 1\nblock_clocks = 128\nblock_pixels = 128\n"
                                    "first_effective_pixel = 1\nlast_effective_pixel = 128\n")
    pixgauge.write("unit/limits.csv", "test,min,max,unit\nVEp_mean_red,1,,DN\n")
    folder = pixgauge.write("unit/capture.ini", "[unit]\ndevice = part.ini\nmode = mono\nlimits = limits.csv\n").parent
    for name, level in (("dark", 100), ("white_red", 1100)):
        write_pgm(folder / f"{name}.pgm", np.random.default_rng(level).normal(level, 2, (16, 128)))
    values = pixgauge.inspect(folder, status=0).values()
    assert values["VEp_mean_red"] == pytest.approx(1000, abs=0.3) and "Dref" not in values
    pixgauge("calibrate", folder, "--out", "tables", status=0)
