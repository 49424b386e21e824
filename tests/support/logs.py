"""Fills logs quickly."""
import subprocess

from support.program import BUILD

LIMITS = "test,min,max,unit,number,bin\nIDD,2,9,mA,900,7\n"


def add_unit(pixgauge, serial, idd, *arguments, lot="L1", limits=LIMITS):
    """A unit whose only value is that reading. With None, the run is an ERROR."""
    reading = "" if idd is None else f"[readings]\nIDD = {idd!r}\n"
    pixgauge.write("unit/capture.ini", f"[unit]\ndevice = ICX205AK\n[signal]\nmv_per_count = 0.1\n{reading}")
    pixgauge.write("ours.csv", limits)
    return pixgauge.inspect("unit", "--limits", "ours.csv", f"--serial={serial}", f"--lot={lot}", *arguments)


def fill(pixgauge, log, units):
    """Units of 20 results each."""
    subprocess.run([BUILD / "tests/bench/helper", "fill", log, str(units)], cwd=pixgauge.folder, env=pixgauge.env, check=True)
    return log
