"""Patches and streaks are measured where they were put, and nothing else is taken for one."""
from dataclasses import replace

import numpy as np
import pytest

from support.captures import ICX649, SMALL, SMALL_CYGM, SMALL_MONO, good_scenes, write_ccd, write_pgm

TESTS = ("patch_lit", "streak_lit", "patch_dark", "streak_dark")
LIMITS = "patch_lit,,10,%\nstreak_lit,,10,%\npatch_dark,,2,mV\nstreak_dark,,2,mV"
BAYER, CYGM, MONO = (replace(small, width=400, height=320) for small in (SMALL, SMALL_CYGM, SMALL_MONO))
each_mosaic = pytest.mark.parametrize("part", [BAYER, CYGM, MONO], ids=lambda part: part.mosaic)


def radii(part):
    """From a little off centre, to about 1 in the corners."""
    y, x = np.mgrid[:part.height, :part.width]
    return np.hypot(x - 0.52 * part.width, y - 0.47 * part.height) / np.hypot(part.width / 2, part.height / 2)


def noisy(part, seed=1, lit_noise=0.01, dark_noise_mv=0.3, falloff=0.25):
    random = np.random.default_rng(seed)
    light = 1 / (1 + (1 / np.sqrt(1 - falloff) - 1) * radii(part)**2)**2
    flat = part.fill(good_scenes(part)["flat"]) * light / light.mean()
    return {"flat": flat * random.normal(1, lit_noise, light.shape),
            "dark": random.normal(2 + np.linspace(0, 1, part.width), dark_noise_mv, light.shape)}


def write(pixgauge, part, scenes, **options):
    return write_ccd(pixgauge.folder / "unit", part, scenes, **{"limits": LIMITS, "mv_per_count": 0.1} | options)


def inspect(pixgauge, part, scenes, **options):
    return pixgauge.inspect(write(pixgauge, part, scenes, **options))


def flaws(run):
    return [(d["kind"], d["x"], d["y"], d["width"], d["height"]) for d in run["defects"] if d["kind"] in TESTS]


def values(run):
    return [run[test]["value"] for test in TESTS]


def area(x, y, width, height):
    return np.s_[y:y + height, x:x + width]


@each_mosaic
@pytest.mark.parametrize("kind, box, percent, mv", [
    ("patch", (72, 54, 20, 20), -100, 8),  # on the corner of four cells
    ("patch", (201, 133, 3, 3), 15, 3),
    ("patch", (4, 4, 7, 9), -20, 5),  # in the zone's corners
    ("patch", (336, 256, 60, 60), 14, -1.5),
    ("patch", (90, 70, 200, 130), -13, 2.5),
    ("patch", (150, 4, 24, 312), -12, 3),
    ("streak", (111, 90, 1, 8), -100, 30),
    ("streak", (395, 150, 1, 100), -14, 3),
    ("streak", (30, 315, 45, 1), 20, 2.5),
    ("streak", (200, 20, 3, 90), -25, 6),
])
def test_a_flaw_is_placed_and_measured(pixgauge, part, kind, box, percent, mv):
    scenes = noisy(part)
    scenes["flat"][area(*box)] *= 1 + percent / 100
    scenes["dark"][area(*box)] += mv
    run = inspect(pixgauge, part, scenes)
    assert run[f"{kind}_lit"]["value"] == pytest.approx(abs(percent), abs=1.2)
    assert run[f"{kind}_dark"]["value"] == pytest.approx(abs(mv), abs=0.3)
    assert run.having("FAIL") == [f"{kind}_dark"] * (abs(mv) > 2) + [f"{kind}_lit"]
    assert [name for name, *_ in flaws(run)] == [f"{kind}_lit", f"{kind}_dark"]
    for _, *found in flaws(run):
        assert np.abs(np.subtract(found, box)).max() <= 2


def test_the_note_the_log_and_the_page_say_where(pixgauge):
    scenes = {name: BAYER.fill(good_scenes(BAYER)[name]) for name in ("flat", "dark")}
    scenes["flat"][100:112, 50:70] *= 0.4
    scenes["flat"][200:230, 301] *= 1.2
    scenes["dark"][77, 10:50] += 3
    run = inspect(pixgauge, BAYER, scenes)
    assert [run[test]["note"] for test in TESTS] == [
        "-60 % in 20 x 12 pixels from (50, 100)", "+20 % in column 301, rows 200 to 229", None,
        "+3.0 mV in row 77, columns 10 to 49"]
    assert pixgauge.sql("SELECT x, y, width, height, round(size) FROM defects WHERE kind = 'patch_lit'") == [(50, 100, 20, 12, -60)]
    pixgauge("report", "--run", run["run"], "--out", "unit.html", status=0)
    assert "streak_dark at 10, 77: 40 x 1 pixels" in (pixgauge.folder / "unit.html").read_text()


@pytest.mark.parametrize("part, tile_height", [(BAYER, 2), (CYGM, 4)], ids=["RGGB", "CYGM"])
def test_a_patch_in_one_plane(pixgauge, part, tile_height):
    scenes = noisy(part)
    scenes["flat"][101:125:tile_height, 61:85:2] *= 0.85
    assert values(inspect(pixgauge, part, scenes)) == pytest.approx([15, 0, 0, 0], abs=1)


def test_a_faint_halo_does_not_hide_its_core(pixgauge):
    scenes = noisy(BAYER)
    scenes["flat"][100:160, 100:160] *= 0.93
    scenes["flat"][120:124, 120:124] *= 0.5
    assert inspect(pixgauge, BAYER, scenes)["patch_lit"]["value"] == pytest.approx(53.5, abs=1)


def test_a_scratch_at_any_angle(pixgauge):
    scenes = noisy(MONO)
    scenes["flat"][np.arange(50, 250), np.arange(200) * 2 // 3 + 80] *= 0.8
    assert values(inspect(pixgauge, MONO, scenes)) == pytest.approx([20, 0, 0, 0], abs=1)


@each_mosaic
@pytest.mark.parametrize("where", [np.s_[:, 123], np.s_[160:, 4], np.s_[201], np.s_[44, :200]])
def test_a_line_that_no_single_pixel_shows(pixgauge, part, where):
    scenes = noisy(part, dark_noise_mv=2)
    scenes["dark"][where] += 2.8
    run = inspect(pixgauge, part, scenes)
    assert values(run) == pytest.approx([0, 0, 0, 2.8], abs=0.6) and run.having("FAIL") == ["streak_dark"]


@pytest.mark.parametrize("mv, status", [(0.7, "PASS"), (1.3, "FAIL"), (9, "FAIL")])
def test_a_dark_column_is_held_to_the_parts_own_limit(pixgauge, mv, status):
    scenes = noisy(ICX649, dark_noise_mv=0.15, falloff=0.05)
    scenes["dark"][:, 400] += mv
    run = inspect(pixgauge, ICX649, scenes)
    assert (run["streak_dark"]["status"], run["line_defects"]["value"]) == (status, 0)


def test_the_profile_sets_the_floors(pixgauge):
    scenes = noisy(MONO, lit_noise=0.002, dark_noise_mv=0.02)
    scenes["dark"][:, 123] += 0.2
    scenes["flat"][50:52, 50:52] *= 0.97
    assert values(inspect(pixgauge, MONO, scenes)) == [0] * 4
    finer = {"method": {"flaw_floor": 0.1, "flaw_fraction": 0.015, "flaw_min_pixels": 4}}
    assert values(inspect(pixgauge, MONO, scenes, profile=finer)) == pytest.approx([3, 0, 0, 0.2], rel=0.15)


def warm_pixels(scenes, random):
    """One in fifty, so that some touch."""
    shape = scenes["dark"].shape
    scenes["dark"] += (random.random(shape) < 0.02) * random.exponential(6, shape)


def hot_and_dead_pixels(scenes, random):
    for name in scenes:
        scenes[name].flat[random.choice(scenes[name].size, 100)] += 400
    scenes["flat"].flat[random.choice(scenes["flat"].size, 100)] = 0
    scenes["flat"][50:52, 50:52] = 0


def uneven_lines(scenes, random):
    height, width = scenes["dark"].shape
    scenes["dark"] += random.normal(0, 0.2, (height, 1)) + random.normal(0, 0.2, width)
    scenes["flat"] *= random.normal(1, 0.005, width)


def heavy_noise(scenes, random):
    scenes["dark"] += random.normal(0, 4, scenes["dark"].shape)
    scenes["flat"] *= random.normal(1, 0.06, scenes["flat"].shape)


def two_outputs(scenes, _):
    scenes["flat"][:, 200:] *= 1.03
    scenes["dark"][:, 200:] += 0.2


def steep_shading(scenes, _):
    scenes["flat"] *= 1.05 - 0.2 * radii(BAYER)**4
    scenes["dark"] += np.linspace(0, 3, BAYER.height)[:, None]**2


@each_mosaic
@pytest.mark.parametrize("spoil", [warm_pixels, hot_and_dead_pixels, uneven_lines, heavy_noise, two_outputs, steep_shading])
def test_what_is_no_flaw(pixgauge, part, spoil):
    scenes = noisy(part)
    spoil(scenes, np.random.default_rng(2))
    assert values(inspect(pixgauge, part, scenes)) == [0] * 4


def test_noise_of_less_than_a_count_is_no_flaw(pixgauge):
    assert values(inspect(pixgauge, MONO, noisy(MONO), mv_per_count=1)) == [0] * 4


@pytest.mark.parametrize("width, height", [(16, 16), (40, 48), (64, 64), (128, 96), (160, 120), (200, 152), (640, 40)])
def test_a_small_even_sensor_has_no_stain_or_flaw(pixgauge, width, height):
    part = replace(MONO, width=width, height=height)
    run = inspect(pixgauge, part, noisy(part, falloff=0.1))
    assert run["defects"] == [] and run["stains"]["value"] == 0


def test_a_small_sensor_shows_a_true_stain_and_patch(pixgauge):
    part = replace(MONO, width=128, height=96)
    scenes = noisy(part, falloff=0.1)
    scenes["flat"][36:52, 76:92] *= 0.85
    run = inspect(pixgauge, part, scenes)
    assert [run[test]["value"] for test in ("stains", "stain_depth", "patch_lit")] == pytest.approx([1, 15, 15], rel=0.1)


def with_repeats(pixgauge, count, spoil, layout="full", as_stored=lambda counts: counts, **options):
    """spoil(scene, repeat, effective area) may change each frame, in mV."""
    folder = write(pixgauge, BAYER, {}, **options)
    for repeat in range(count):
        scenes = noisy(BAYER, seed=repeat)
        if layout == "effective":
            scenes["bias"] = np.random.default_rng(repeat + 99).normal(0, 0.3, scenes["dark"].shape)
        for name, scene in scenes.items():
            spoil(name, repeat, scene)
            write_pgm(folder / f"{name}_{repeat}.pgm", as_stored(BAYER.raster(scene, layout=layout) * 10))
    return pixgauge.inspect(folder)


@pytest.mark.parametrize("count, struck, layout", [(4, "dark", "full"), (2, "dark", "full"), (4, "flat", "full"),
                                                   (3, "bias", "effective")])
def test_a_cosmic_ray_in_one_repeat_is_no_flaw(pixgauge, count, struck, layout):
    def strike(name, repeat, scene):
        if (name, repeat) == (struck, 1):
            scene[100, 200:212] += 800
            scene[np.arange(200, 209), np.arange(50, 59)] += 300
    run = with_repeats(pixgauge, count, strike, layout)
    assert values(run) == [0] * 4 and run["verdict"] == "PASS"


def test_one_frame_cannot_tell_a_cosmic_ray(pixgauge):
    scenes = noisy(BAYER)
    scenes["dark"][100, 200:208] += 800
    result = inspect(pixgauge, BAYER, scenes)["streak_dark"]
    assert result["status"] == "FAIL" and result["note"].endswith("cosmic ray, capture repeats")


@pytest.mark.parametrize("as_stored, signal", [(lambda counts: counts, {}),
                                               (lambda counts: 16000 - counts[::-1, ::-1], {"flip": "xy", "inverted": "yes"})],
                         ids=["plain", "turned and inverted"])
def test_a_flaw_in_every_repeat_stands_beside_a_cosmic_ray(pixgauge, as_stored, signal):
    def spoil(name, repeat, scene):
        if name == "dark":
            scene[100:112, 300] += 5
            scene[200, 200:212] += 800 * (repeat == 2)
    run = with_repeats(pixgauge, 4, spoil, as_stored=as_stored, signal=signal)
    assert flaws(run) == [("streak_dark", 300, 100, 1, 12)] and run.having("FAIL") == ["streak_dark"]
    assert pixgauge.sql("SELECT count(*), count(DISTINCT path) FROM frames") == [(8, 8)]


def test_every_kernel_and_thread_count_finds_the_same(pixgauge):
    scenes = noisy(CYGM)
    scenes["flat"][70:130, 90:111] *= 0.8
    scenes["dark"][:, 123] += 0.7
    folder = write(pixgauge, CYGM, scenes, mv_per_count=None)
    found = []
    for kernels, threads in ("", "1"), ("portable", "3"):
        pixgauge.env |= {"PIXGAUGE_KERNELS": kernels, "PIXGAUGE_THREADS": threads}
        found.append(pixgauge.inspect(folder)["defects"])
    assert found[0] == found[1] and {"patch_lit", "streak_dark"} <= {defect["kind"] for defect in found[0]}


def test_a_ruined_cell_fails_though_its_spots_hide_the_shading(pixgauge):
    scenes = noisy(ICX649, falloff=0.05)
    scenes["flat"][240:310, 300:370] *= np.random.default_rng(3).choice([0, 1, 3], (70, 70))
    write(pixgauge, ICX649, scenes)
    only_these = pixgauge.write("ours.csv", "test,min,max,unit\ndSr,,10,%\nspots_lit,,4000,\npatch_lit,,10,%\n")
    run = pixgauge.inspect("unit", "--limits", only_these)
    assert (run["verdict"], run["dSr"]["status"], run.having("FAIL")) == ("FAIL", "MISSING", ["patch_lit"])


def test_a_patch_that_clips_the_scene_fails_but_lost_rows_do_not(pixgauge):
    scenes = noisy(BAYER)
    scenes["dark"][100:130, 100:130] = 1e4
    assert inspect(pixgauge, BAYER, scenes).having("FAIL") == ["patch_dark"]
    scenes = noisy(BAYER)
    scenes["dark"][100:112] = scenes["dark"][200, 20:300] = -1e4
    assert inspect(pixgauge, BAYER, scenes)["verdict"] == "ERROR"
