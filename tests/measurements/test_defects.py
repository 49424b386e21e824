"""Defects of each kind are found where they were put, and none where there are none."""
from dataclasses import replace

import numpy as np
import pytest

from support.captures import SMALL, SMALL_CYGM, SMALL_MONO, good_scenes, write_ccd

each_mosaic = pytest.mark.parametrize("small", [SMALL, SMALL_CYGM, SMALL_MONO], ids=lambda part: part.mosaic)
Y, X = np.mgrid[:480, :640]


def clean_scenes(part, seed=1):
    """Noisy, with a falloff of a third that is off centre."""
    random = np.random.default_rng(seed)
    falloff = 1 / (1 + 0.14 * (((X - 350) / 320)**2 + ((Y - 220) / 320)**2))**2
    flat = part.fill(good_scenes(part)["flat"]) * falloff / falloff.mean()
    return {"flat": flat * random.normal(1, 0.012, X.shape), "dark": random.normal(2, 0.5, X.shape)}


def inspect(pixgauge, part, scenes, limits="stains,,0,"):
    return pixgauge.inspect(write_ccd(pixgauge.folder / "unit", part, scenes, limits=limits, mv_per_count=0.1))


def boxes(run, kind):
    return [(d["x"], d["y"], d["width"], d["height"]) for d in run["defects"] if d["kind"] == kind]


@each_mosaic
@pytest.mark.parametrize("seed", range(3))
def test_a_clean_unit_has_none(pixgauge, small, seed):
    part = replace(small, width=640, height=480)
    run = inspect(pixgauge, part, clean_scenes(part, seed))
    assert run["verdict"] == "PASS" and run["defects"] == []


@each_mosaic
def test_pixels_clusters_and_lines(pixgauge, small):
    part = replace(small, width=640, height=480)
    scenes = clean_scenes(part)
    scenes["dark"][33, 601] += 60
    scenes["flat"][401, 17] *= 0.3
    scenes["flat"][250, 100] *= 1.6
    scenes["flat"][100:102, 200:203] = 0
    scenes["flat"][:, 333] *= 0.1
    scenes["dark"][77] += 15
    run = inspect(pixgauge, part, scenes, "clusters,,0,\ncluster_size,,6,")
    assert boxes(run, "hot") == [(601, 33, 1, 1)] and boxes(run, "bright") == [(100, 250, 1, 1)]
    assert boxes(run, "dead")[-1] == (17, 401, 1, 1) and boxes(run, "cluster") == [(200, 100, 3, 2)]
    assert (boxes(run, "column"), boxes(run, "row"), boxes(run, "stain")) == ([(333, 0, 1, 480)], [(0, 77, 640, 1)], [])
    counts = ("hot_pixels", "dead_pixels", "clusters", "cluster_size", "bad_rows", "bad_columns", "line_defects")
    assert [run[test]["value"] for test in counts] == [1, 7, 1, 6, 1, 1, 2] and run.having("FAIL") == ["clusters"]
    assert pixgauge.sql("SELECT x, y FROM defects WHERE kind = 'hot'") == [(601, 33)]


@each_mosaic
@pytest.mark.parametrize("x, y, inner, outer, depth", [(300, 200, 0, 10, 0.1), (60, 420, 0, 25, 0.05), (500, 150, 25, 45, 0.04),
                                                       (630, 240, 0, 20, 0.08), (320, 300, 0, 50, 0.3)])
def test_a_stain_or_a_dust_ring(pixgauge, small, x, y, inner, outer, depth):
    part = replace(small, width=640, height=480)
    scenes = clean_scenes(part)
    radius = np.hypot(X - x, Y - y)
    scenes["flat"] *= 1 - depth * ((radius >= inner) & (radius <= outer))
    run = inspect(pixgauge, part, scenes)
    (left, top, width, height), = boxes(run, "stain")
    assert abs(left + width / 2 - x) <= 10 and abs(top + height / 2 - y) <= 10
    assert run["stain_depth"]["value"] == pytest.approx(depth * 100, rel=0.3) and run.having("FAIL") == ["stains"]


def test_hot_pixels_that_lift_a_short_column_are_still_counted(pixgauge):
    part = replace(SMALL_MONO, width=128, height=96)
    dark = part.fill(2)
    dark[10:82:12, 20:120:20] += 300
    run = inspect(pixgauge, part, {"dark": dark, "flat": 150}, "hot_pixels,,5,")
    assert (run["bad_columns"]["value"], run["hot_pixels"]["value"], run["verdict"]) == (5, 30, "FAIL")


def test_a_real_clean_ccd_has_none(pixgauge, outside_data):
    assert pixgauge.inspect(outside_data / "basler-ccd")["defects"] == []


def test_the_faint_columns_of_a_real_dark(pixgauge, outside_data):
    pixgauge.write("unit/part.ini", "[device]\nname = M\nfamily = ccd\nmosaic = mono\n[raster]\nwidth = 1280\nheight = 960\n"
                                    "margin_x = 16\nmargin_y = 8\n[method]\nspot_floor = 30\n")
    pixgauge.write("unit/capture.ini", "[unit]\ndevice = part.ini\n[signal]\nblack_counts = 0\n")
    (pixgauge.folder / "unit/dark.raw").symlink_to(outside_data / "mightex-dark/dark_image.raw")
    run = pixgauge.inspect("unit", "--limits", pixgauge.write("ours.csv", "test,min,max,unit\nhot_pixels,,10,\n"))
    columns = {x for x, *_ in boxes(run, "column")}
    assert columns >= {272, 528, 784, 1040} and len(columns) < 10
