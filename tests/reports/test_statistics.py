import json
import math

import numpy as np
import pytest

from support.logs import add_unit


@pytest.fixture
def published(outside_data):
    folder = outside_data / "statistics"
    return folder, json.loads((folder / "answers.json").read_text())


def test_published_control_charts(pixgauge, published):
    folder, answers = published
    rings = pixgauge.json("spc", "--csv", folder / "pistonrings.csv", "--value", "diameter", "--subgroup", "sample",
                          "--where", "trial=TRUE", "--min", 73.95, "--max", 74.05)
    for ours, theirs, digits in [("lcl", "xbar_LCL", 5), ("ucl", "xbar_UCL", 4), ("cp", "Cp", 3), ("cpk", "Cpk", 3),
                                 ("sigma_within", "sigma_Rbar_d2", 9), ("mean_range", "Rbar", 5)]:
        assert round(rings[ours], digits) == answers["pistonrings"][theirs]
    paint = pixgauge.json("spc", "--csv", folder / "viscosity.csv", "--value", "viscosity", "--where", "trial=TRUE")
    assert [round(paint[key], 5) for key in ("mean", "lcl", "ucl")] == [answers["viscosity"][key] for key in ("center", "lcl", "ucl")]


def test_nist_means_and_deviations(pixgauge, published):
    folder, answers = published
    for name, certified in answers["nist"].items():
        study = pixgauge.json("spc", "--csv", folder / f"{name}.csv", "--value", "y")
        assert [study["mean"], study["sd"]] == pytest.approx([float(certified["mean"]), float(certified["sd"])], rel=1e-8)


def test_published_gauge_study(pixgauge, published):
    folder, answers = published
    study = pixgauge.json("grr", "--csv", folder / "aiag_grr.csv")
    assert (round(study["grr_percent"], 2), study["ndc"], study["interaction_pooled"]) == (27.86, 4, True)
    assert [round(row["ss"], 4) for row in study["anova"]] == list(answers["aiag_grr"]["anova"].values())[:5]


def spc_of(pixgauge, values, *arguments):
    pixgauge.write("v.csv", "g,y\n" + "".join(f"{group},{value}\n" for group, value in values))
    return pixgauge.json("spc", "--csv", "v.csv", "--value", "y", "--out", "v.html", *arguments)


def test_small_studies_by_formula(pixgauge):
    study = spc_of(pixgauge, enumerate([1, 3, 2, 6]), "--max", 12)
    sigma = (2 + 1 + 4) / 3 / 1.128
    assert (study["sigma_within"], study["cpk"], study["ppk"]) == pytest.approx((sigma, 3 / sigma, 3 / math.sqrt(14 / 3)))
    assert study["cp"] is None
    mixed = spc_of(pixgauge, zip("ababb", [1, 5, 3, 6, 9]), "--subgroup", "g")
    assert mixed["sigma_within"] == pytest.approx((2 / 1.128 + 4 / 1.693) / 2)
    assert spc_of(pixgauge, enumerate([4, 4, 4]), "--min", 0, "--max", 9)["cpk"] is None
    assert spc_of(pixgauge, enumerate([4]))["sd"] is None
    assert "nan" not in (pixgauge.folder / "v.html").read_text().lower()
    assert spc_of(pixgauge, enumerate([0, 1] * 10 + [9] + [0, 1] * 3))["violations"] == 1


def test_files_as_spreadsheets_save_them(pixgauge):
    for text in ("y;n\n74,030;1\n74,010;2\n", "y\tn\n74.030\t1\n74.010\t2\n", "n,y\n#1,74.03\n#2,74.01\n"):
        assert pixgauge.json("spc", "--csv", pixgauge.write("v.csv", text), "--value", "y")["mean"] == pytest.approx(74.02)
    assert ":3:" in pixgauge.refusal("spc", "--csv", pixgauge.write("v.csv", "y\n1\n#DIV/0!\n2\n"), "--value", "y")


def test_a_significant_interaction_is_kept_and_imbalance_refused(pixgauge):
    cells = {("1", "A"): 0, ("1", "B"): 2, ("2", "A"): 12, ("2", "B"): 10}
    rows = [f"{part},{who},{trial},{mean + trial / 10}\n" for (part, who), mean in cells.items() for trial in (-1, 1)]
    pixgauge.write("g.csv", "part,appraiser,trial,value\n" + "".join(rows))
    study = pixgauge.json("grr", "--csv", "g.csv")
    assert not study["interaction_pooled"]
    assert [row["variance"] for row in study["anova"][:4]] == pytest.approx([(200 - 8) / 4, 0, (8 - 0.02) / 2, 0.02])
    pixgauge.write("g.csv", "part,appraiser,trial,value\n" + "".join(rows[:-1]))
    assert "not balanced" in pixgauge.refusal("grr", "--csv", "g.csv")


def test_a_study_from_the_log_proposes_a_guard_that_is_applied(pixgauge):
    for part, level in (("P1", 4), ("P2", 7)):
        for who in "AB":
            for error in (-0.1, 0.1):
                add_unit(pixgauge, part, level + error, "--operator", who)
    study = pixgauge.json("grr", "--lot", "L1", "--out", "guarded.csv")
    assert study["sigma_grr"] == pytest.approx(math.sqrt(0.08 / 5))
    run = add_unit(pixgauge, "P3", 8.9, limits=(pixgauge.folder / "guarded.csv").read_text())
    assert (run["verdict"], run["bin"], run["IDD"]["max"]) == ("FAIL", 7, 9 - 0.379)


@pytest.mark.parametrize("lot_size, aql, options, plan", [
    (1000, 1.0, [], (80, 2)), (1000, 0.4, [], (125, 1)), (1000, 0.25, [], (50, 0)), (5000, 0.65, [], (200, 3)),
    (1000, 1.0, ["--tightened"], (80, 1)), (1000, 0.25, ["--tightened"], (80, 0)), (1000, 2.5, ["--level", "S-3"], (20, 1)),
    (10, 0.65, [], (10, 0)), (8, 10, [], (5, 1)), (600000, 10, [], (125, 21)), (600000, 0.015, ["--level", "III"], (800, 0)),
    (600000, 0.025, ["--level", "III", "--tightened"], (3150, 1)), (1200, 4, ["--level", "I"], (32, 3)), (1201, 4, [], (125, 10))])
def test_sampling_plans(pixgauge, lot_size, aql, options, plan):
    found = pixgauge.json("sampling", "--lot-size", lot_size, "--aql", aql, *options)
    size, accept = plan
    assert (found["sample_size"], found["accept"], found["reject"]) == (size, accept, accept + 1)
    for point in found["operating_curve"]:
        p = point["percent_nonconforming"] / 100
        chance = sum(math.comb(size, k) * p ** k * (1 - p) ** (size - k) for k in range(accept + 1))
        assert chance == pytest.approx(point["chance_of_acceptance"])


def test_limits_from_data(pixgauge):
    values = [*np.linspace(4.9, 5.1, 15).tolist(), 8.5]
    for index, value in enumerate(values):
        add_unit(pixgauge, f"U{index}", value)
    assert [line["serial"] for line in pixgauge.lines("limits", "outliers", "--lot", "L1")] == ["U15"]
    before = pixgauge.sql("SELECT * FROM runs")
    pixgauge("limits", "propose", "--lot", "L1", "--out", "tight.csv", status=0)
    low, high = map(float, (pixgauge.folder / "tight.csv").read_text().split("\n")[1].split(",")[1:3])
    quartiles = np.percentile(values, [25, 50, 75])
    reach = 6 * (quartiles[2] - quartiles[0]) / 1.349
    assert (low, high) == pytest.approx((quartiles[1] - reach, quartiles[1] + reach), abs=0.001)
    tried = pixgauge.json("limits", "whatif", "--lot", "L1", "--limits", "tight.csv")
    assert (tried["final_yield"], [change["serial"] for change in tried["changes"]]) == (15 / 16, ["U15"])
    assert pixgauge.sql("SELECT * FROM runs") == before
