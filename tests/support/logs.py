"""Fills a log quickly, with units whose only value is a reading that the test chooses."""

LIMITS = "test,min,max,unit,number,bin\nIDD,2,9,mA,900,7\n"


def add_unit(pixgauge, serial, idd, *arguments, lot="L1", limits=LIMITS):
    """With None for the reading, the run is an ERROR."""
    reading = "" if idd is None else f"[readings]\nIDD = {idd!r}\n"
    pixgauge.write("unit/capture.ini", f"[unit]\ndevice = ICX205AK\n[signal]\nmv_per_count = 0.1\n{reading}")
    pixgauge.write("ours.csv", limits)
    return pixgauge.inspect("unit", "--limits", "ours.csv", f"--serial={serial}", f"--lot={lot}", *arguments)
