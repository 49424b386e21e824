"""Two stations' logs, once merged, give a lot in the order in which its units were tested."""
from support.logs import add_unit, stdf_verdicts
from support.station import at_clock


def test_a_lots_units_are_in_the_order_of_time(pixgauge):
    for minute, station in enumerate(["S1", "S2", "S1", "S2"]):
        with at_clock(pixgauge, f"2031-03-01 08:0{minute}:00"):
            add_unit(pixgauge, f"U{minute}", 5, "--station", station, "--db", f"{station}.db")
    pixgauge("db", "merge", "S2.db", status=0)
    pixgauge("db", "merge", "S1.db", status=0)
    assert list(stdf_verdicts(pixgauge, "--lot", "L1")) == ["U0", "U1", "U2", "U3"]
