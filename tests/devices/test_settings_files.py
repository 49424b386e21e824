"""capture.ini and profiles: as people save them, and with their slips."""
import pytest

from support.captures import CIS, SMALL, good_scenes, write_ccd, write_cis

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": lambda text: ("; Prüfung bei 60 °C\n" + text).encode("cp1252"),
    "GB18030": lambda text: ("; 暗场测试\n" + text).encode("gb18030"),
    "decimal commas": lambda text: text.replace("0.1", "0,1").encode(),
    "title and blank lines": lambda text: ("Bench 2\n\n" + text.replace("\n", "\n\n   ")).encode(),
    "letter case": lambda text: text.upper().replace("PART.INI", "part.ini").replace("LIMITS.CSV", "limits.csv").encode(),
    "remarks": lambda text: ("; " + "x" * 20000 + "\n" + text.replace("\n", " ; a remark\n")).encode(),
    "quotes": lambda text: text.replace("= 0.1", '= "0.1"').replace("part.ini", '"part.ini"').encode(),
}


@pytest.fixture
def unit(tmp_path):
    return write_ccd(tmp_path / "unit", SMALL, good_scenes(SMALL), mv_per_count=0.1)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("variant", SAVED)
def test_both_files_as_people_save_them(pixgauge, unit, variant):
    expected = pixgauge.inspect(unit, status=0)["results"]
    for path in (unit / "capture.ini", unit / "part.ini"):
        path.write_bytes(SAVED[variant](path.read_text()))
    assert pixgauge.inspect(unit)["results"] == expected


@pytest.mark.parametrize("name, old, new, message", [
    ("capture.ini", "mv_per_count", "mv_per_cuont", ':4: [signal]: unknown key "mv_per_cuont"; did you mean "mv_per_count"?'),
    ("capture.ini", "[dark]", "[drak]", ':5: unknown section "drak"; did you mean "dark"?'),
    ("capture.ini", "[unit]", "[unti]", ':1: unknown section "unti"'),
    ("capture.ini", "[signal]", "[singal]", ':3: unknown section "singal"'),
    ("capture.ini", "0.1", "1,250", ':4: mv_per_count: "1,250" is ambiguous'),
    ("capture.ini", "0.1", "\u22120.1", "must be from"), ("capture.ini", "0.1", "nan", "not a finite number"),
    ("capture.ini", "0.1", "0.1\nmv_per_count = 1", ":5: mv_per_count is already set on line 4"),
    ("capture.ini", "0.1", "0.1\nbits 14", ":5: expected a [section]"),
    ("capture.ini", "0.1", "1" * 9000, ":4: the line is longer"),
    ("capture.ini", "part.ini", "ICX205", ':2: unknown device "ICX205"; did you mean "ICX205AK"?'),
    ("capture.ini", "[dark]", "[readings]\nSg = 400\n[dark]", ':6: unknown reading "Sg"'),
    ("capture.ini", "[signal]", "mode = mono\n[signal]", "has no modes"),
    ("part.ini", "[raster]", "[rastre]", ':6: unknown section "rastre"'),
    ("part.ini", "RGGB", "RGBG", ':4: mosaic: unknown value "RGBG"'),
    ("part.ini", "width = 256", "", "[raster] has no width"), ("part.ini", "margin_x = 4", "margin_x = 200", "margin")])
def test_a_slip_is_named(pixgauge, unit, name, old, new, message):
    edit(unit / name, old, new)
    assert message in pixgauge.refusal("inspect", unit)


@pytest.mark.parametrize("serial, encoding", [("批次7-0042", "gb18030"), ("Müller-7", "cp1252"), ("x" * 500, "ascii"),
                                              ("LOT7/0042 \"A\" 'b' #3", "utf-16")])
def test_a_serial_in_the_file_is_stored_as_typed(pixgauge, tmp_path, serial, encoding):
    path = write_cis(tmp_path / "unit", unit={"serial": serial}) / "capture.ini"
    path.write_bytes(path.read_text().encode(encoding))
    assert pixgauge.inspect(path.parent)["serial"] == serial


def test_text_that_two_code_pages_could_mean_is_refused(pixgauge, tmp_path):
    path = write_cis(tmp_path / "unit", unit={"serial": "A批B"}) / "capture.ini"
    path.write_bytes(path.read_text().encode("gb18030"))
    assert "capture.ini:5: cannot tell whether this is Windows-1252 or GB18030" in pixgauge.refusal("inspect", path.parent)


def test_a_shipped_part_can_be_written_out_edited_and_used(pixgauge, tmp_path):
    unit = write_cis(tmp_path / "unit")
    pixgauge("devices", CIS, "--mode", "mono", "--out", "ours", status=0)
    pixgauge.inspect(unit, "--device", f"ours/{CIS}.ini", status=0)
    edit(tmp_path / f"ours/{CIS}.mono.csv", "Vpmax_red,130", "Vpmax_red,170")
    assert pixgauge.inspect(unit, "--device", f"ours/{CIS}.ini").having("FAIL") == ["Vpmax_red"]
    assert "has been edited" in pixgauge.refusal("devices", CIS, "--mode", "mono", "--out", "ours")


def test_devices_says_how_to_light_every_scene_that_a_test_needs(pixgauge):
    for part in pixgauge.lines("devices"):
        described = pixgauge.json("devices", part["device"])
        scenes = {scene["scene"] for scene in described["scenes"] if scene["how"]}
        assert {scene for test in described["tests"] for scene in test["scenes"]} <= scenes
        words = set(pixgauge("devices", part["device"], status=0).stdout.split())
        assert scenes | {test["test"] for test in described["tests"]} <= words
