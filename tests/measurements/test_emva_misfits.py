"""Sweeps whose every series is sound, but which the standard's formulas do not fit."""
import numpy as np
import pytest

from support.captures import write_pgm

SHAPE = (64, 80)
LIMITS = ("test,min,max,unit\nK,0.36,0.44,DN/e-\nsigma_d,,12,e-\nPRNU1288,,1.3,%\nDSNU1288,,3,e-\nLE_max,,1,%\n"
          "u_e_sat,8000,,e-\n")


def judge(pixgauge, change=lambda image, photons, index: None, steps=14, stack_photons=9000, prnu=0.01, well_e=9000, tile=1,
          limits=LIMITS):
    """0.4 DN/e- and a QE of 50 %, whose wells fill before its 12 bits do."""
    random = np.random.default_rng(1)
    gains = random.normal(1, prnu, SHAPE) * np.tile(np.broadcast_to(tile, (2, 2)), (SHAPE[0] // 2, SHAPE[1] // 2))
    offsets = random.normal(0, 1, SHAPE)
    lines = ["n 12 80 64"]
    for photons, count in [(0, 2), (0, 8), (stack_photons, 8), *((1700 * step, 2) for step in range(1, steps + 1))]:
        lines.append(f"b 1000000 {photons}" if photons else "d 1000000")
        for index in range(count):
            image = 100 + 0.4 * (np.minimum(random.poisson(photons / 2 * gains), well_e) + random.normal(offsets, 8))
            change(image, photons, index)
            write_pgm(pixgauge.folder / f"{len(lines)}.pgm", image, 4095)
            lines.append(f"i {len(lines)}.pgm")
    return pixgauge.json("emva", pixgauge.write("d.txt", "\n".join(lines)), "--limits", pixgauge.write("l.csv", limits))


def result_of(run, test):
    return next(result for result in run["results"] if result["test"] == test)


def random_counter(image, photons, index):
    image[0, :4] = np.random.default_rng(photons + index).integers(0, 4096, 4)


def slow_counter(image, photons, index):
    image[-1, :4] = 0, 0, 17, index


def ray(image, photons, index):
    if (photons, index) == (8500, 0):
        image[30, 30:34] = 4095


def hot_corner(image, photons, index):
    image[0, :3] += 300


@pytest.mark.parametrize("options, test, words", [
    ({"stack_photons": 18200, "prnu": 0.02}, "PRNU1288", "the stack at line 14 is at 10"),
    ({"steps": 7}, "u_e_sat", "add brighter points"), ({"steps": 7}, "LE_max", "add brighter points"),
    ({"change": random_counter}, "sigma_d", "row 0 of the images at line 2"),
    ({"change": slow_counter}, "DSNU1288", "row 63 of the images at line 5"),
    ({"change": ray}, "K", "the pair at line 35"),
    ({"tile": [[0.6, 1], [1, 0.5]]}, "PRNU1288", "Bayer"), ({"tile": [[1, 0.9], [0.2, 1]]}, "K", "Bayer")])
def test_a_sweep_that_does_not_fit_gives_no_verdict(pixgauge, options, test, words):
    run = judge(pixgauge, **options)
    assert (run["verdict"], result_of(run, test)["status"]) == ("ERROR", "MISSING") and words in result_of(run, test)["note"]


def test_flicker_on_a_partly_saturated_pair_is_no_change_of_colour(pixgauge):
    """Its even columns are a little stronger, and so fill first."""
    def flicker(image, photons, index):
        if photons == 17000:
            image[:, 0::2] = 3400 + (image[:, 0::2] - image[:, 0::2].mean())
            image[:, 1::2] *= 1 - 0.06 * index
    run = judge(pixgauge, flicker, limits="test,min,max,unit\nK,0.36,0.44,DN/e-\n")
    assert run["verdict"] == "PASS", run["results"][0]


def test_a_short_sweep_can_pass_on_its_lower_bound(pixgauge):
    run = judge(pixgauge, steps=7, limits="test,min,max,unit\nu_e_sat,5000,,e-\n")
    assert run["verdict"] == "PASS" and result_of(run, "u_e_sat")["note"].startswith("a lower bound")


@pytest.mark.parametrize("options, failed", [
    ({}, []), ({"prnu": 0.02}, ["PRNU1288"]), ({"well_e": 6000}, ["u_e_sat"]), ({"change": hot_corner}, ["DSNU1288"]),
    ({"tile": [[1, 1], [0.8, 0.8]]}, ["PRNU1288", "u_e_sat"]), ({"tile": [[1, 0.8], [1, 0.8]]}, ["PRNU1288", "u_e_sat"])])
def test_a_sensors_own_flaws_are_still_judged(pixgauge, options, failed):
    run = judge(pixgauge, **options)
    assert (run["verdict"], run.having("FAIL")) == ("FAIL" if failed else "PASS", failed)
