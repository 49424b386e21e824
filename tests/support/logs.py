"""Fills logs quickly."""
import subprocess

from support import stdf
from support.program import BUILD

LIMITS = "test,min,max,unit,number,bin\nIDD,2,9,mA,900,7\n"


def add_unit(pixgauge, serial, idd, *arguments, lot="L1", limits=LIMITS):
    """A unit whose only value is that reading. With None, the run is an ERROR."""
    reading = "" if idd is None else f"[readings]\nIDD = {idd!r}\n"
    pixgauge.write("unit/capture.ini", f"[unit]\ndevice = ICX205AK\n[signal]\nmv_per_count = 0.1\n{reading}")
    pixgauge.write("ours.csv", limits)
    return pixgauge.inspect("unit", "--limits", "ours.csv", f"--serial={serial}", *([f"--lot={lot}"] if lot else []), *arguments)


def fill(pixgauge, log, units):
    """Units of 20 results each."""
    subprocess.run([BUILD / "tests/bench/helper", "fill", log, str(units)], cwd=pixgauge.folder, env=pixgauge.env, check=True)
    return log


def stdf_records(pixgauge, *arguments):
    pixgauge("export", "--format", "stdf", "--out", "out.stdf", *arguments, status=0)
    return stdf.read((pixgauge.folder / "out.stdf").read_bytes())


def stdf_verdicts(pixgauge, *arguments):
    """Each part's verdict as a reader takes it: one marked as a retest supersedes those of its id, and any other is a new part."""
    verdicts = {}
    for part in (record for record in stdf_records(pixgauge, *arguments) if record["record"] == "PRR"):
        assert bool(part["PART_FLG"] & 1) == (part["PART_ID"] in verdicts)
        verdicts[part["PART_ID"]] = "ERROR" if part["PART_FLG"] & 0x10 else "FAIL" if part["PART_FLG"] & 0x08 else "PASS"
    return verdicts


def latest_verdict(pixgauge, serial, *arguments):
    """Of a log with one unit, once its own report, its lot's and STDF are seen to agree."""
    verdict = pixgauge.json("report", "--serial", serial, *arguments, status=0)["verdict"]
    lot = pixgauge.json("report", "--lot", "L1", *arguments)
    assert (lot["units"], lot["final_yield"]) == (1, verdict == "PASS")
    assert list(stdf_verdicts(pixgauge, "--lot", "L1", *arguments).values()) == [verdict]
    return verdict
