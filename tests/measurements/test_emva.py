import json

import numpy as np
import pytest
import tifffile

from support.captures import read_pgm, write_pgm

GAIN, EFFICIENCY, READ_NOISE_E, DSNU_E, PRNU = 0.02, 0.5, 60, 40, 0.01


def write_light_sweep(folder):
    """An 8-bit sensor of known make-up, swept by light at one exposure, with its points out of order."""
    random = np.random.default_rng(1)
    shape = (200, 300)
    offsets, gains = random.normal(500, DSNU_E, shape), random.normal(1, PRNU, shape)
    lines = ["v 3.0", "n 8 300 200", "x what is this"]
    for photons, count in [(0, 2), (0, 12), (12000, 12), *((p, 2) for p in random.permutation(np.arange(500, 29000, 1000)))]:
        lines.append(f"b 1000000,0 {photons},000" if photons else "d 1000000,0")
        for _ in range(count):
            electrons = random.poisson(photons * EFFICIENCY * gains) + random.normal(offsets, READ_NOISE_E)
            write_pgm(folder / f"{len(lines)}.pgm", np.clip(np.rint(electrons * GAIN), 0, 255), 255)
            lines.append(f"i .\\{len(lines)}.pgm")
    (folder / "sweep.txt").write_text("\r\n".join(lines))


def test_real_sweep_matches_emvas_program(pixgauge, outside_data):
    ours = pixgauge.json("emva", outside_data / "basler-ccd/EMVA1288_Data.txt")
    theirs = json.loads((outside_data / "basler-ccd/emva1288.json").read_text())["values"]
    del ours["source"]
    assert dict(ours) == pytest.approx({key: theirs[key] for key in ours}, rel=1e-5) and len(ours) == 25


def test_a_sensor_of_known_make_up(pixgauge, tmp_path):
    write_light_sweep(tmp_path)
    values = pixgauge.json("emva", "sweep.txt", "--out", "sheet.html")
    assert [values[key] for key in ("K", "QE", "sigma_d", "DSNU1288", "PRNU1288")] == pytest.approx(
        [GAIN, 100 * EFFICIENCY, READ_NOISE_E, DSNU_E, 100 * PRNU], rel=0.02)
    assert values["u_I_mean"] is None and not pixgauge.db.exists()
    assert (tmp_path / "sheet.html").read_text().count("<figure>") == 14
    pixgauge.env["PIXGAUGE_THREADS"] = "1"
    assert pixgauge.json("emva", "sweep.txt") == values

    for row, status in [("QE,45,,%", 0), ("QE,55,,%", 1), ("u_I_mean,,9,e-/s", 2)]:
        pixgauge("emva", "sweep.txt", "--limits", pixgauge.write("l.csv", f"test,min,max,unit\n{row}\n"), status=status)
    assert pixgauge.sql("SELECT verdict, kind FROM runs") == [("PASS", "emva"), ("FAIL", "emva"), ("ERROR", "emva")]


@pytest.mark.parametrize("text, cause", [
    ("", "no line"), ("n 8 4 4\ni a.pgm", ":2: an image comes before"), ("n 8 4 4\nb 1\n", "needs 2 numbers"),
    ("n 8 4 4\nb 1 2\ni a.pgm\ni a.pgm", "no dark series"), ("n 8 4 4\nd 1\ni a.pgm", "needs two images"),
    ("n 8 5 4\nd 1\ni a.pgm\ni a.pgm\nb 1 2\ni a.pgm\ni a.pgm", "is 4 x 4"),
    ("n 8 4 4\nd 1\ni a.pgm\ni a.pgm\nb 1 2\ni a.pgm\ni gone.pgm", "gone.pgm")])
def test_bad_descriptors(pixgauge, tmp_path, text, cause):
    write_pgm(tmp_path / "a.pgm", np.ones((4, 4)), 255)
    assert cause in pixgauge.refusal("emva", pixgauge.write("d.txt", text))


def test_a_rig_records_a_sweep_that_gives_the_models_gain(pixgauge):
    pixgauge.write("part.ini", "[device]\nname = SMALL\nfamily = ccd\nmosaic = mono\n[raster]\nwidth = 256\nheight = 192\n")
    pixgauge("sweep", "--device", "part.ini", "--out", "sweep", "--lamp-ma", 300, "--photons-per-s", 1e5, "--longest-s", 0.1,
             "--points", 20, "--stack", 4, status=0)
    values = pixgauge.json("emva", "sweep/EMVA1288_Data.txt")
    assert (values["K"], values["source"]) == (pytest.approx(0.012 / 0.1, rel=0.05), "sim")


def write_small_sweep(folder, change=lambda series: None, dark_e_per_s=200, black_dn=40):
    """12 bits at 0.25 DN/e- and a QE of 50 %, swept by light at 1 ms. Each series is [its line, its images]."""
    random = np.random.default_rng(2)

    def pair(electrons):
        return [np.rint(black_dn + 0.25 * (np.sign(electrons) * random.poisson(abs(electrons), (64, 64)) + random.normal(0, 10, (64, 64))))
                for _ in range(2)]

    series = [["d 1000000", pair(0)]] + [[f"b 1000000 {photons}", pair(photons / 2)] for photons in range(3000, 37000, 3000)]
    series += [[f"d {seconds * 1e9:.0f}", pair(dark_e_per_s * seconds)] for seconds in (0.2, 0.5, 1)]
    change(series)
    lines = ["n 12 64 64"]
    for line, images in series:
        lines.append(line)
        for image in images:
            write_pgm(folder / f"{len(lines)}.pgm", image, 4095)
            lines.append(f"i {len(lines)}.pgm")
    (folder / "d.txt").write_text("\n".join(lines))


def test_extra_darks_give_the_dark_current_and_change_nothing_else(pixgauge, tmp_path):
    write_small_sweep(tmp_path, lambda series: series.__delitem__(slice(-3, None)))
    without = pixgauge.json("emva", "d.txt")
    write_small_sweep(tmp_path, lambda series: series.append(["d 900000000000", [np.full((64, 64), 4095)] * 2]))
    values = pixgauge.json("emva", "d.txt")
    assert (values["u_I_mean"], values["u_I_var"]) == (pytest.approx(200, rel=0.03), pytest.approx(200, rel=0.1))
    assert values | {"u_I_mean": None, "u_I_var": None} == without


def tenth_of_the_photons(series):
    for bright in series[1:13]:
        bright[0] = bright[0][:-1]


def twice(index):
    return lambda series: series[index][1].__setitem__(1, series[index][1][0])


def swapped(a, b):
    def swap(series):
        series[a][1], series[b][1] = series[b][1], series[a][1]
    return swap


def reused(a, b):
    return lambda series: series[b].__setitem__(1, series[a][1])


def tear(series):
    series[5][1][1][32:] = series[4][1][1][32:]


def with_stacks(spoil):
    def add(series):
        dark, lit = (list(np.random.default_rng(level).normal(level, noise, (5, 64, 64))) for level, noise in ((40, 2.5), (1040, 16)))
        spoil(dark, lit)
        series += [["d 1000000", dark], ["b 1000000 8000", lit]]
    return add


@pytest.mark.parametrize("options, row, kept, reason", [
    ({"change": tenth_of_the_photons}, "QE,60,,%", "K", "QE would be"),
    ({"change": tenth_of_the_photons}, "u_p_min,,9,p", "DR", "QE would be"),
    ({"dark_e_per_s": -40}, "u_I_mean,,9,e-/s", "QE", "below zero"), ({"black_dn": 0}, "sigma_d,,9,e-", "K", "clipped at zero"),
    ({"change": twice(0)}, "sigma_d,,9,e-", None, "line 2, 3.pgm is a copy of 2.pgm"),
    ({"change": twice(6)}, "QE,52,,%", None, "21.pgm is a copy of 20.pgm"), ({"change": swapped(0, 3)}, "K,0,,DN/e-", None, "swapped"),
    ({"change": swapped(3, 5)}, "LE_max,,2,%", None, "line 14 has more photons than that at line 11"),
    ({"change": twice(14)}, "u_I_var,,9,e-/s", "QE", "is a copy of"),
    ({"change": reused(0, 13)}, "u_I_mean,,9,e-/s", "QE", "lines 2 and 41 share an image"),
    ({"change": reused(4, 5)}, "LE_max,,2,%", None, "lines 14 and 17 share an image"),
    ({"change": tear}, "K,0,,DN/e-", None, "line 17, "),
    ({"change": with_stacks(lambda dark, lit: lit.append(lit[0]))}, "PRNU1288,,1,%", "K", "is a copy of"),
    ({"change": with_stacks(lambda dark, lit: lit.append(lit.pop() * 0.8))}, "PRNU1288,,1,%", "K", "in level"),
    ({"change": with_stacks(lambda dark, lit: [np.minimum(image, 1040, out=image) for image in lit])}, "PRNU1288,,1,%", "K", "clipped"),
    ({"change": with_stacks(lambda dark, lit: dark[1].fill(40))}, "DSNU1288,,9,e-", "K", "one constant value")])
def test_an_impossible_value_is_no_result(pixgauge, tmp_path, options, row, kept, reason):
    write_small_sweep(tmp_path, **options)
    test = row.split(",")[0]
    run = pixgauge.json("emva", "d.txt", "--limits", pixgauge.write("l.csv", f"test,min,max,unit\n{row}\n"), status=2)
    [result] = [result for result in run["results"] if result["test"] == test]
    assert run[test] is None and reason in result["note"] and (not kept or run[kept] > 0)
    assert pixgauge("emva", "d.txt", "--out", "sheet.html").stderr.count(reason) == 1
    assert reason in (tmp_path / "sheet.html").read_text()


def test_a_miscoded_sweep_is_refused(pixgauge, tmp_path):
    write_small_sweep(tmp_path)
    for path in tmp_path.glob("*.pgm"):
        write_pgm(path, read_pgm(path) * 16)
    assert "left-justified" in pixgauge.refusal("emva", "d.txt")
    pixgauge.write("d.txt", (tmp_path / "d.txt").read_text().replace("n 12", "n 16"))
    assert pixgauge.json("emva", "d.txt")["QE"] == pytest.approx(50, rel=0.03)


def test_no_dark_current_is_no_cause_for_doubt(pixgauge, tmp_path):
    write_small_sweep(tmp_path, dark_e_per_s=0)
    assert pixgauge.json("emva", "d.txt")["u_I_mean"] == pytest.approx(0, abs=1)


def test_an_images_header_that_gives_another_exposure(pixgauge, tmp_path):
    write_small_sweep(tmp_path)
    tifffile.imwrite(tmp_path / "2.pgm", np.ones((64, 64), "u2"), extratags=[(33434, "2I", 1, (1, 25))])
    assert "d.txt:2: the exposure is 1e+06 ns, but the header" in pixgauge.refusal("emva", "d.txt")
