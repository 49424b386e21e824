"""Users' tables: what they mean, how they may be saved, and what is refused."""
import pytest

from support.captures import write_cis

HEADER = "test,min,max,unit,number,bin,required,temperature_c,guard,warn_min,warn_max,note\n"


@pytest.fixture
def unit(tmp_path):
    """Vdmin 40 mV, Vpmax_red 160 mV, UEp_red 0 %, Gamma_red 1.05 and IDD 50 mA."""
    return write_cis(tmp_path / "unit", readings={"IDD": 50})


def judge(pixgauge, unit, rows):
    return pixgauge.inspect(unit, "--limits", pixgauge.write("ours.csv", HEADER + rows))


@pytest.mark.parametrize("row, status", [
    ("IDD,50,50,mA", "PASS"), ("IDD,,<50,mA", "FAIL"), ("IDD,>50,,mA", "FAIL"), ("IDD,>=50,≤50,mA", "PASS"),
    ("IDD,,49.999999999,mA", "FAIL"), ("IDD,40,55,mA,,,,,5", "PASS"), ("IDD,40,55,mA,,,,,5.1", "FAIL"),
    ("IDD,46,60,mA,,,,,4.1", "FAIL"), ("IDD,,60,mA,,,,,,,45", "MARGINAL"), ("IDD,,60,mA,,,,,,51", "MARGINAL"),
    ("IDD,,49,mA,,,,,,,45", "FAIL"), ("IDD,,,mA", "INFO"), ("IIH,,5,mA", "MISSING"), ("IIL,-1,,µA", "MISSING"),
    ("Vpmax_red,0.16,0.16,V", "PASS"), ("Vpmax_red,0.15,,V,,,,,0.011", "FAIL")])
def test_a_status(pixgauge, unit, row, status):
    assert judge(pixgauge, unit, f"{row}\nVdmin,0,,mV")[row.split(",")[0]]["status"] == status


@pytest.mark.parametrize("rows, verdict, bin_number", [
    ("IDD,,60,mA,,9,,,,,45", "PASS", 1), ("IDD,,1,mA", "FAIL", 2), ("IDD,,1,mA,,7\nVdmin,,1,mV,,4", "FAIL", 7),
    ("IIH,,5,mA\nIDD,,1,mA,,5", "FAIL", 5), ("IIH,,5,mA\nIDD,,60,mA", "ERROR", 0),
    ("IIH,,5,mA,,,no\nIDD,,60,mA", "PASS", 1), ("IDD,,1,mA,,,no", "FAIL", 2), ("IIH,,5,mA,,,no", "ERROR", 0)])
def test_a_verdict_and_its_bin(pixgauge, unit, rows, verdict, bin_number):
    run = judge(pixgauge, unit, rows)
    assert (run["verdict"], run["bin"]) == (verdict, bin_number)


def test_the_log_has_the_bounds_as_applied(pixgauge, unit):
    judge(pixgauge, unit, "Vpmax_red,>0.1,0.3,V,77,,,,0.02\nIDD,,60,mA,100")
    assert pixgauge.sql("SELECT number, value, unit, min, max, min_strict, max_strict, status FROM results "
                        "WHERE test = 'Vpmax_red'") == [(77, 160, "mV", 120, 280, 1, 0, "PASS")]
    assert pixgauge.sql("SELECT count(*) - count(DISTINCT number) FROM results") == [(0,)]


@pytest.mark.parametrize("rows, message", [
    ("Vdmn,0,,mV", ':2: unknown test "Vdmn"; did you mean "Vdmin"?'), ("IDD,,9,mA\n\nidd,,8,mA", ":4: the test IDD is rep"),
    ("IDD,9,8,mA", ":2: min 9 is not below max 8"), ("IDD,>9,9,mA", ":2: min >9"), ("IDD,,NaN,mA", "not a finite number"),
    ("IDD,,inf,mA", "not a finite"), ("IDD,,1e999,mA", "not a finite"), ("IDD,,#REF!,mA", "not a finite"),
    ("IDD,,,mA", "limits nothing"), ("", "limits nothing"), ('IDD,,"1,400",mA', ':2: max: "1,400" is ambiguous'),
    ("IDD,,9,mA,,0", ":2: bin"), ("IDD,,9,mA,,1", ":2: bin"), ("IDD,,9,mA,,,,,-1", "negative guard"),
    ("IDD,5,9,mA,,,,,2.1", "bounds cross"), ("IDD,,9,A", "measured in mA"), ("Vdmin,0,,", "measured in mV"),
    ("Gamma_red,1,,%", "has no unit"), ("IDD,<9,,mA", "wrong way"), ("IDD,,9,mA,,,maybe", "yes or no"),
    ("IDD,,9,mA,5\nIIH,,9,mA,5", ":3: the number 5"), ('IDD,,9,mA,,,,,,,,"open\nIIH,,9,mA', ":2: a quotation mark"),
    ("IDD,,9,5,mA,,,,,,,,x", ":2: the row has 13 cells"), ("IDD,,9,mA,,,,warm", "temperature_c"), (",,9,mA", "no test")])
def test_a_table_is_refused_before_any_unit_is_judged(pixgauge, unit, rows, message):
    refusal = pixgauge.refusal("inspect", unit, "--limits", pixgauge.write("ours.csv", HEADER + rows))
    assert "ours.csv:" in refusal and message in refusal
    assert not pixgauge.db.exists()


@pytest.mark.parametrize("text, message", [
    ("test,min,max,unit,gaurd\nIDD,,60,mA,20", 'did you mean "guard"?'), ("test,min,unit\nIDD,1,mA", 'no column "max"'),
    ("test,min,max,unit,Max\nIDD,,60,mA,1", "two columns"), ("", "is empty"), ("PK\x03\x04", "save it as CSV"),
    ("test;min;max;unit\nIDD;;1.400;mA", "ambiguous")])
def test_a_bad_header_or_file(pixgauge, unit, text, message):
    assert message in pixgauge.refusal("inspect", unit, "--limits", pixgauge.write("ours.csv", text))


CLEAN = "test,min,max,unit,note\nVdmin,-12.5,1400,mV,NOTE\nGamma_red,1.025,<1.1,,\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("NOTE", "Größe ±5 °C").replace("-", "\u2013").encode("cp1252"),
    "GB18030": CLEAN.replace("NOTE", "暗输出").replace("-", "\u2212").encode("gb18030"),
    "semicolons and decimal commas": EUROPEAN.replace("1400", "1.400").encode(),
    "quoted decimal commas": CLEAN.replace("-12.5", '"-12,5"').replace("1.025", '"1,025"').replace("1.1", "1.10000")
                                  .replace("<1.10000", '"<1,1"').encode(),
    "sep line": ("sep=;\n" + EUROPEAN).encode(),
    "title and blank rows": ("Limits, rev. 3; draft\n\n" + CLEAN.replace("\n", "\n,,,,\n  \n")).encode(),
    "letter case": CLEAN.upper().encode(),
    "column order": "".join(",".join(line.split(",")[::-1]) + ",x\n" for line in CLEAN.splitlines()).encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "padding": CLEAN.replace(",", "\u00a0, ").encode(),
    "thousands": CLEAN.replace("1400", '"1,400"').encode(),
    "full-width digits": CLEAN.replace("1400", "１４００").encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_as_people_save_it(pixgauge, unit, variant):
    expected = pixgauge.inspect(unit, "--limits", pixgauge.write("clean.csv", CLEAN), status=0)["results"]
    assert pixgauge.inspect(unit, "--limits", pixgauge.write("saved.csv", VARIANTS[variant]))["results"] == expected


def test_a_failing_value_never_prints_as_its_limit(pixgauge, tmp_path):
    unit = write_cis(tmp_path / "unit", readings={"IDD": "80.0000004"})
    row = next(line for line in pixgauge("inspect", unit, status=1).stdout.splitlines() if "IDD" in line)
    assert row.split()[:3] == [">", "IDD", "80.0000004"] and row.endswith("FAIL")
