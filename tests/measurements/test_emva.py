import json

import numpy as np
import pytest

from support.captures import write_pgm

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
