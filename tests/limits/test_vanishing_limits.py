"""What a spreadsheet or a tired person does to a table. The limit must still apply, or the table be refused."""
import itertools

import pytest

from support.captures import CIS, write_cis

HEADER = "test,min,max,unit"


@pytest.fixture
def unit(tmp_path):
    """Vdmin 40 mV, Vpmax_red 160 mV and IDD 50 mA."""
    return write_cis(tmp_path / "unit", readings={"IDD": 50})


def inspect_by(pixgauge, unit, text):
    return ("inspect", unit, "--limits", pixgauge.write("ours.csv", text))


def test_no_order_of_the_lines_loses_a_row(pixgauge, unit):
    for lines in itertools.permutations([HEADER, "IDD,,40,mA", "Vdmin,50,,mV"]):
        run = pixgauge.json(*inspect_by(pixgauge, unit, "Our limits\nRevision,3\n" + "\n".join(lines)))
        assert run.having("FAIL") == ["IDD", "Vdmin"], lines


def test_rows_above_the_header_settle_the_decimal_mark_too(pixgauge, unit):
    run = pixgauge.json(*inspect_by(pixgauge, unit, "IDD;;49,5;mA\ntest;min;max;unit\nVdmin;;1.400;mV"))
    assert (run["IDD"]["status"], run["Vdmin"]["max"]) == ("FAIL", 1400)


@pytest.mark.parametrize("text, message", [
    (f"IDDD,,40,\n{HEADER}\nVdmin,0,,mV", ':1: unknown test "IDDD"'),
    (f"Current,,40,mA\n{HEADER}\nVdmin,0,,mV", ':1: unknown test "Current"'),
    (f"IDD,,40,mA\n{HEADER}\nIDD,,60,mA", ":3: the test IDD is repeated from line 1"),
    (f'{HEADER},note\nVdmin,0,,mV,"dark\nIDD,,40,mA,for the 1/3"', ":3: the row for IDD is inside a cell"),
    (f"note,{HEADER}\n,Vdmin,0,,mV\n#ECN 12,IDD,,40,mA", ':3: the row for IDD starts with "#"'),
    *((f"number,{HEADER}\n1,Vdmin,0,,mV\n{cell},IDD,,40,mA", ':3: the row for IDD starts with "#"') for cell in ("#", "###", "#WERT!")),
    (f"{HEADER},,note\nIDD,,60,mA,20,", ':1: column 5 has no heading, so its "20" on line 2'),
    (f"{HEADER},guard,guard_band\nIDD,,60,mA,,20", 'did you mean "guard"?'),
    (f"{HEADER}\nVdmin,0,,mV\nLED_faults,1,,", ":3: LED_faults has a built-in max of 0")])
def test_a_hidden_row_or_value_is_refused(pixgauge, unit, text, message):
    assert message in pixgauge.refusal(*inspect_by(pixgauge, unit, text))


@pytest.mark.parametrize("meant, cell, headings", [
    ("guard", "20", ["guard_band", "guard (mV)", "GuardBand", "gaurd band", "GB", "3 sigma guard", "保护带"]),
    ("guard", "±20 mA", ["guard band"]),
    ("warn_max", "45", ["warning_max", "max_warn", "warn max [mA]", "upper warning limit"]),
    ("warn_min", ">55", ["WarnLow", "min warning"]),
    ("temperature_c", "60", ["Temperature (°C)", "test temp", "temp_degC", "温度"]),
    ("max", "40", ["max (new)", "Max.1", "USL", "upper limit", "maximum"]),
    ("min", "55", ["LSL", "new min"]),
    ("bin", "7", ["soft_bin", "bin no."]), ("number", "7", ["test number"]), ("required", "no", ["is required?", "mandatory"])])
def test_a_near_miss_of_a_heading_is_refused(pixgauge, unit, meant, cell, headings):
    for heading in headings:
        refusal = pixgauge.refusal(*inspect_by(pixgauge, unit, f"{HEADER},{heading}\nIDD,,60,mA,{cell}"))
        assert f'ours.csv:1: unknown column "{heading}"' in refusal and f'did you mean "{meant}"?' in refusal


def test_the_owners_columns_titles_and_remarks_are_left_alone(pixgauge, unit):
    columns = {"typ": 45, "nominal": 45, "datasheet max": 80, "lot min": 41, "max (old)": 70, "part number": 6410, "power": 3,
               "bin name": "supply", "guard reason": "gauge study", "note on temperature": 25, "test condition": "5 V",
               "guard": 1, "old guard": 2, "note": '"see also\nVdmin, which is off"'}
    text = f"Date,2026-01-31\nSupply,5,,volts\n,{HEADER},{','.join(columns)}\n0,IDD,,60,mA,{','.join(map(str, columns.values()))}\n"
    assert pixgauge.json(*inspect_by(pixgauge, unit, text), status=0)["IDD"]["max"] == 59
    pixgauge(*inspect_by(pixgauge, unit, f"{HEADER}\nIDD,,60,mA\n#Vdmin,50,,mV\n# Vpmax_red,,1,mV"), status=0)


@pytest.mark.parametrize("device, defect, row, bin_number", [
    (CIS, "dead_led", "LED_faults,,,", 5), (CIS, "dead_led", "LED_faults,0,,,9", 9), (CIS, "shorted", "shorted,,,", 5),
    (CIS, "dead", "dead,,,", 5)])
def test_an_empty_cell_does_not_cancel_a_built_in_limit(pixgauge, device, defect, row, bin_number):
    limits = pixgauge.write("ours.csv", f"{HEADER},bin\n{row}\nIDD,,1000,mA\nVpmax_red,,,mV\n")
    run = pixgauge.json("run", "--device", device, "--mode", "mono", "--limits", limits, "--serial", f"A+{defect}")
    assert (run["verdict"], run["bin"], run[row.split(",")[0]]["max"]) == ("FAIL", bin_number, 0)


@pytest.mark.parametrize("device, test, unit_of_test", [("PAS6352", "register_faults", ""), ("ICX205AK", "table_lost", "%")])
def test_the_other_built_in_limits_stay_too(pixgauge, device, test, unit_of_test):
    def max_with(row):
        tests = pixgauge.json("devices", device, "--limits", pixgauge.write("ours.csv", f"{HEADER}\nIDD,,9,mA\n{row}"))["tests"]
        return next(item["max"] for item in tests if item["test"] == test)

    assert max_with(f"{test},,,{unit_of_test}") == {"register_faults": 0, "table_lost": 5}[test]
    assert max_with(f"{test},,7,{unit_of_test}") == 7


@pytest.fixture
def copied(pixgauge):
    """The arguments for a copied profile, whose table has been taken away."""
    pixgauge("devices", CIS, "--mode", "mono", "--out", "ours", status=0)
    (pixgauge.folder / f"ours/{CIS}.mono.csv").unlink()
    return ("--device", f"ours/{CIS}.ini", "--mode", "mono")


def test_the_case_of_a_tables_name_does_not_matter(pixgauge, unit, copied):
    pixgauge.write(f"ours/{CIS}.mono.CSV", f"{HEADER}\nIDD,,40,mA")
    assert pixgauge.inspect(unit, *copied).having("FAIL") == ["IDD"]
    pixgauge.write(f"ours/{CIS.lower()}.mono.csv", f"{HEADER}\nIDD,,60,mA")
    assert "keep one" in pixgauge.refusal("inspect", unit, *copied)


@pytest.mark.parametrize("ending", [".mono.csv.txt", ".mono.csv.csv", ".mono.xlsx", ".mono (1).csv", ".mono - Copy.csv", ".csv"])
def test_a_table_saved_under_nearly_its_name_is_not_passed_over(pixgauge, unit, copied, ending):
    pixgauge.write(f"ours/{CIS}{ending}", f"{HEADER}\nIDD,,40,mA")
    assert f'"{CIS}{ending}" is there' in pixgauge.refusal("inspect", unit, *copied)


def test_a_broken_link_is_not_passed_over(pixgauge, unit, copied):
    (pixgauge.folder / f"ours/{CIS}.mono.csv").symlink_to("unmounted/limits.csv")
    assert "cannot open" in pixgauge.refusal("inspect", unit, *copied)


def test_a_built_in_table_that_stands_in_is_named(pixgauge, unit, copied):
    pixgauge.write(f"ours/{CIS}.color.csv", f"{HEADER}\nIDD,,1,mA")
    name = f"built-in table {CIS}.mono.csv, as ours/{CIS}.mono.csv is missing"
    assert name in pixgauge("run", *copied, "--serial", "A", status=0).stderr
    assert pixgauge.inspect(unit, *copied)["limits_origin"] == name
    table = pixgauge.write(f"ours/{CIS}.mono.csv", f"{HEADER}\nIDD,,60,mA")
    assert pixgauge.inspect(unit, *copied)["limits_origin"] == str(table.resolve())


def test_a_row_with_only_a_warning_shows_it_and_passes_no_unit(pixgauge, unit):
    header = f"{HEADER},warn_max,required"
    for warn_max, status in ((1, "MARGINAL"), (1000, "INFO")):
        run = pixgauge.json(*inspect_by(pixgauge, unit, f"{header}\nVdmin,-100,,mV\nIDD,,,mA,{warn_max}"), status=0)
        assert run["IDD"]["status"] == status
    run = pixgauge.json(*inspect_by(pixgauge, unit, f"{header}\nIIH,,5,mA,,no\nIDD,,,mA,1"), status=2)
    assert "no limited test" in run["fault"]
