"""What a family's descriptor must keep. The expected values are those of the first release."""

import pytest

from support.captures import CIS

COLOURS = ("red", "green", "blue")

# For each part: its steps between power on and power off, and some values of serial A at seed 7.
RELEASED = {
    "ICX205AK": (
        ["supply current", "to 25 C", "sensitivity", "flat", *COLOURS, "strobe", "smear", "to 60 C", "dark", "saturation"],
        {"IDD": 5.65372, "Sg": 388.213, "Rr": 0.566661}),
    CIS: (
        ["adjust LEDs", "dark", *(f"{take}_{colour}" for colour in COLOURS for take in ("white", "half", "quarter", "eighth")),
         *(f"mtf_{colour}" for colour in COLOURS), "supply current", "forward voltages"],
        {"IDD": 43.1742, "Vdmin": 33.3164, "VF_blue_30": 3.67736}),
    "PAS6352": (
        ["registers", "supply current", "ramp", "dark", "sensitivity", "flat", "formats", "gamma", "lens shading", "white balance",
         "colour matrix", "automatic exposure"],
        {"IDD": 30.8385, "Sg": 426.077, "black_level": 16.4228}),
}


@pytest.mark.parametrize("part", RELEASED)
def test_a_seed_gives_the_released_unit_in_the_released_order(pixgauge, part):
    steps, values = RELEASED[part]
    run = pixgauge.json("run", "--device", part, "--serial", "A", "--seed", 7, status=0)
    assert [step for step, in pixgauge.sql("SELECT step FROM steps")] == ["power on", *steps, "power off"]
    assert {test: run.values()[test] for test in values} == pytest.approx(values, rel=1e-4)


def test_a_family_without_cygm_methods_names_one_that_has_them(pixgauge):
    profile = pixgauge.write("part.ini", "[device]\nname = P\nfamily = cmos\nmosaic = CYGM\n[raster]\nwidth = 64\nheight = 64\n")
    assert "the cmos family has no CYGM methods; use family = ccd" in pixgauge.refusal("devices", profile)
