"""Each shipped limit is typed here again from its datasheet, and tried from just inside and just outside."""
import numpy as np
import pytest

from support.captures import (CIS, CIS_COLOURS, ICX205, ICX406, ICX649, cis_scenes, good_scenes, with_pixel, write_ccd,
                              write_cis)

BAYER_LIMITS = {"SHg_inner": (None, 20), "SHg_outer": (None, 25), "Vdt": (None, 16), "Lcr": (None, 3.8),
                "Lcg": (None, 3.8), "Lcb": (None, 3.8), "Lag": (None, 0.5)}


def defect_limits(spots, dark_shading_mv):
    return {"spots_dark": (None, spots), "spots_lit": (None, spots), "line_defects": (None, 0),
            "patch_lit": (None, 10), "streak_lit": (None, 10),
            "patch_dark": (None, dark_shading_mv), "streak_dark": (None, dark_shading_mv)}


CCD_LIMITS = {
    ICX205: BAYER_LIMITS | defect_limits(1400, 4) | {
        "Sg": (320, None), "Rr": (0.4, 0.7), "Rb": (0.3, 0.6), "Vsat": (450, None), "Sm": (None, 0.0025),
        "dSrg": (None, 8), "dSbg": (None, 8), "dVdt": (None, 4)},
    ICX406: BAYER_LIMITS | defect_limits(4000, 8) | {
        "Sg": (180, 285), "Rr": (0.35, 0.65), "Rb": (0.4, 0.7), "Vsat": (380, None), "Sm": (None, -81.2),
        "Sm_fast": (None, -68), "dVdt": (None, 8)},
    ICX649: defect_limits(400, 1) | {
        "S": (715, None), "RMgG": (1.08, 1.48), "RYeCy": (1.2, 1.6), "Ysat": (1000, None), "Sm": (None, -95),
        "SHy_inner": (None, 20), "SHy_outer": (None, 25), "dSr": (None, 10), "dSb": (None, 10), "Ydt": (None, 2),
        "dYdt": (None, 1), "Fy": (None, 2), "Fcr": (None, 5), "Fcb": (None, 5), "Lcr": (None, 3), "Lcg": (None, 3),
        "Lcb": (None, 3), "Lcw": (None, 3), "Lag": (None, 0.5)},
}
CCD_READINGS = {ICX205: {}, ICX406: {"IDD": (3, 10)}, ICX649: {"IDD": (None, 5.5)}}
CIS_READINGS = {
    "IDD": (None, 80), "IIH": (None, 5), "IIL": (-0.5, None),
    "VF_red_30": (2.1, 2.5), "VF_red_40": (2.1, 2.6), "VF_red_60": (2.3, 2.7),
    "VF_green_30": (3.3, 4.0), "VF_green_40": (3.4, 4.1), "VF_green_60": (3.6, 4.4),
    "VF_blue_30": (3.3, 4.1), "VF_blue_40": (3.4, 4.2), "VF_blue_60": (3.6, 4.3)}


def cis_limits(mode):
    limits = {"Vdmin": (-100, 200)}
    for c in CIS_COLOURS[mode]:
        limits |= {f"Vpmax_{c}": (130, 230), f"Ud_ratio_{c}": (None, 1 / 0.6), f"UEp_{c}": (None, 50),
                   f"MTF_{c}": ({"green": 30, "blue": 15}.get(c, 20), None), f"Gamma_{c}": (1.0, 1.1),
                   f"LU_{c}": (None, 6)}
    return limits


def shipped(pixgauge, *arguments):
    tests = pixgauge.json("devices", *arguments)["tests"]
    return {t["test"]: t for t in tests if t["min"] is not None or t["max"] is not None}


@pytest.mark.parametrize("part", CCD_LIMITS, ids=lambda part: part.name)
def test_a_ccd_table_is_its_datasheet(pixgauge, part):
    rows = shipped(pixgauge, part.name)
    assert {name: (row["min"], row["max"]) for name, row in rows.items()} == CCD_LIMITS[part] | CCD_READINGS[part]
    assert {name for name, row in rows.items() if not row["required"]} == set(CCD_READINGS[part])


@pytest.mark.parametrize("mode", CIS_COLOURS)
def test_a_cis_table_is_its_datasheet(pixgauge, mode):
    rows = shipped(pixgauge, CIS, "--mode", mode)
    assert {name: (row["min"], row["max"]) for name, row in rows.items()} == cis_limits(mode) | CIS_READINGS
    assert {name.rsplit("_", 1)[0] for name, row in rows.items() if row["max_strict"]} == {"Ud_ratio", "UEp", "LU"}
    assert {name for name, row in rows.items() if not row["required"]} == set(CIS_READINGS)


def is_flaw(test):
    """These are measured from a fitted surface, which a faint flaw bends by a little."""
    return test.startswith(("patch", "streak"))


def edges(limits):
    for test, bounds in limits.items():
        for bound, outwards in zip(bounds, (-1, 1)):
            if bound is None:
                continue
            is_count = test.startswith(("spots", "line_"))
            step = outwards * (1 if is_count else abs(bound) / (50 if is_flaw(test) else 500))
            yield test, bound if is_count else bound - step, ("PASS", "MARGINAL")
            yield test, bound + step, ("FAIL",)


def halves(part, tile, left, right):
    """A scene with a tile added on each side. The middle has neither, so the extremes are whole cells."""
    scene = part.fill(tile)
    third = part.width // 6 * 2
    scene[:, :third] += part.fill(left)[:, :third]
    scene[:, -third:] += part.fill(right)[:, -third:]
    return scene


def spotted(part, tile, count):
    scene = part.fill(tile)
    rows, columns = np.divmod(np.arange(count), 70)
    scene[40 + 14 * rows, 40 + 8 * columns] += 300
    return scene


def ccd_scenes_for(part, test, value):
    """The scenes for which the datasheet's formula gives exactly `value`."""
    good, level = good_scenes(part), part.standard_mv
    flat = np.array(good["flat"], float)
    colour = {"r": "red", "g": "green", "b": "blue", "w": "flat"}.get(test[-1])
    across = np.array([[1], [-1], [1], [-1]])
    if test in ("Sg", "S"):
        return {"sensitivity": value * (30 / 100 if test == "Sg" else 50 / 500)}
    if test in ("Rr", "Rb"):
        return {"sensitivity": [[100 * value, 100], [100, 50]] if test == "Rr" else [[50, 100], [100, 100 * value]]}
    if test in ("RMgG", "RYeCy"):
        mg, ye = (80 * value, 140) if test == "RMgG" else (100, 100 * value)
        return {"flat": flat, "mosaic": [[100, ye], [80, mg], [100, ye], [mg, 80]]}
    if test in ("Vsat", "Ysat"):
        return {"saturation": halves(part, value + 20, -20, 0)}
    if test.startswith("Sm"):
        smear = value / 100 if part is ICX205 else 10 ** (value / 20)
        return {f"flat{test[2:]}": flat, f"smear{test[2:]}": smear * 500 * 10 * flat.mean()}
    if test.startswith("SH"):
        scene = halves(part, flat, level * value / 200, -level * value / 200)
        return {"flat" if part is ICX205 else "shading": scene}
    if test.startswith("dS"):
        plane = {"dSrg": [[1, 0], [0, 0]], "dSbg": [[0, 0], [0, 1]], "dSr": [[0, 1], [0, 1], [0, 0], [0, 0]],
                 "dSb": [[0, 0], [0, 0], [0, 1], [0, 1]]}[test]
        half_spread = np.array(plane) * level * value / 200
        return {"flat": halves(part, flat, half_spread, -half_spread)}
    if test in ("Vdt", "Ydt"):
        return {"dark": (0, value)}
    if test in ("dVdt", "dYdt"):
        return {"dark": halves(part, 1, 0, value)}
    if test == "Fy":
        return {"flat": flat + across * level * value / 200}
    if test.startswith("Fc"):
        return {"flat": flat, colour: np.array(good[colour]) * (1 + across * value / 200)}
    if test.startswith("Lc") and part is ICX649:
        return {"flat": flat, colour: good[colour] + np.array([[1], [1], [-1], [-1]]) * level * value / 200}
    if test.startswith("Lc"):
        return {"flat": flat, colour: good[colour] * (1 + np.array([[0, 1], [-1, 0]]) * value / 200)}
    if test == "Lag" and part is ICX649:
        return {"strobe": [[level], [level * value / 100]] * 2}
    if test == "Lag":
        return {"strobe": flat, "lag": level * value / 100}
    if test.startswith("spots"):
        name = "dark" if test == "spots_dark" else "flat"
        return {name: spotted(part, good[name], value)}
    if is_flaw(test):
        where = np.s_[250:270, 300:320] if test.startswith("patch") else np.s_[250:330, 300]
        lit, dark = part.fill(flat), part.fill(1)
        lit[where] *= 1 - value / 100
        dark[where] += value
        return {"flat": lit} if test.endswith("lit") else {"dark": dark}
    scene = part.fill(flat)
    scene[:, 300:300 + value] = 0
    return {"flat": scene, "dark": 1}


@pytest.mark.parametrize("part, test, value, statuses",
                         [(part, *edge) for part, limits in CCD_LIMITS.items() for edge in edges(limits)],
                         ids=lambda item: getattr(item, "name", None))
def test_a_ccd_at_the_edge_of_a_limit(pixgauge, tmp_path, part, test, value, statuses):
    run = pixgauge.inspect(write_ccd(tmp_path / "unit", part, ccd_scenes_for(part, test, value)))
    for frame in (tmp_path / "unit").glob("*.raw"):
        frame.unlink()
    assert run[test]["value"] == pytest.approx(value, rel=5e-3 if is_flaw(test) else 2e-4), run[test]["note"]
    assert run[test]["status"] in statuses


def cis_scenes_for(mode, test, value):
    kind, _, colour = test.rpartition("_")
    if test == "Vdmin":
        return cis_scenes(mode, dark=with_pixel(value + 10, 500, value))
    if kind == "Vpmax":
        return cis_scenes(mode, white=value)
    if kind == "Ud_ratio":  # only a pixel whose output falls with light can exceed a ratio of 1
        return cis_scenes(mode, dark=with_pixel(0, 500, 160 * value), white=with_pixel(160, 500, -160 * value))
    if kind == "UEp":
        return cis_scenes(mode, white=with_pixel(160, 857, 160 * (1 - value / 100)))
    if kind == "MTF":
        return cis_scenes(mode, contrast=np.where(abs(np.arange(864) - 300) < 10, value / 100, 0.6))
    if kind == "Gamma":
        return cis_scenes(mode, gamma=value)
    scenes = cis_scenes(mode)
    scenes[f"quarter_{colour}"][7:9] += np.array([1, -1]) * 160 * value / 100
    return scenes


@pytest.mark.parametrize("mode, test, value, statuses",
                         [(mode, *edge) for mode in CIS_COLOURS for edge in edges(cis_limits(mode))])
def test_a_cis_at_the_edge_of_a_limit(pixgauge, tmp_path, mode, test, value, statuses):
    run = pixgauge.inspect(write_cis(tmp_path / "unit", mode, cis_scenes_for(mode, test, value)))
    assert run[test]["value"] == pytest.approx(value, rel=2e-4), run[test]["note"]
    assert run[test]["status"] in statuses
