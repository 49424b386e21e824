import json
import re

from support.program import ROOT
from support.station import Station, simulated_rig

CIS = ("--rig", "rig.ini", "--device", "FC2R108-6410", "--mode", "mono")


def test_serials_retests_and_trust(pixgauge):
    simulated_rig(pixgauge, "cis", "[trust]\nserial_pattern = A[0-9]+\nmax_attempts = 2\n[reference GOLD]")
    with Station(pixgauge, *CIS) as station:
        assert station.refusal("A1") == "untrusted"
        assert station.call("/api/override", {"name": "QA", "reason": " "})[0] == 400
        station.call("/api/override", {"name": "QA", "reason": "hurry"})
        assert station.test("A1")["override"] == "QA: hurry"
        assert station.test("GOLD")["kind"] == "reference"
        assert station.refusal("A1") == "retest"
        assert station.test("A1", attempt=2)["override"] is None
        assert station.refusal("A1", attempt=3) == "no_attempts_left"
        assert station.refusal("xA1") == "bad_serial"
        state = station.call("/api/state")[1]
        assert (state["last"], state["shift"]["units"]) == (None, 1)
    assert pixgauge.sql("SELECT count(*) FROM runs") == [(3,)]


def test_requests_that_are_refused(pixgauge):
    simulated_rig(pixgauge, "cis")
    scan = ("/api/start", {"serial": "A"})
    with Station(pixgauge, *CIS) as station:
        assert station.call(*scan, Host="elsewhere.example")[0] == 403
        assert station.call(*scan, Origin="http://elsewhere.example")[0] == 403
        assert station.call(*scan, Origin="null")[0] == 403
        assert station.call(*scan, Content_Type="text/plain")[0] == 415
        assert station.call(*scan, method="GET")[0] == 405
        assert station.call("/api/start", {"serial": "A" * 17000})[0] == 413
        assert station.call("/api/start", [])[0] == 400
        assert station.call("/../../limits/tables/ICX205AK.csv")[0] == 404
        assert station.call("/")[0] == 200 and "default-src 'none'" in station.headers["Content-Security-Policy"]
    assert pixgauge.sql("SELECT count(*) FROM runs") == [(0,)]


def test_a_station_behind_a_proxy_needs_its_token(pixgauge):
    simulated_rig(pixgauge, "cis")
    assert "needs a token" in pixgauge.refusal("serve", *CIS, "--listen", "127.0.0.1:0", "--host", "line.example")
    token = "0123456789abcdef"
    with Station(pixgauge, *CIS, "--host", "line.example", "--token-file", pixgauge.write("token", token + "\r\n")) as station:
        assert station.call("/api/state")[0] == 401
        assert station.call("/report/1", Authorization="Bearer " + token[:-1])[0] == 401
        assert station.call("/api/state", Authorization="Bearer " + token, Host="line.example", Origin="https://line.example")[0] == 200
        station.call("/api/login", {"token": token})
        assert station.call("/api/state", Cookie=station.headers["Set-Cookie"].split(";")[0])[0] == 200


def test_every_string_is_translated():
    english, chinese = (json.loads((ROOT / f"screen/assets/{name}.json").read_text()) for name in ("en", "zh"))
    notices = re.findall(r'add\([\w>-]+, "(\w+)"', (ROOT / "station/trust/trust.c").read_text())
    assert len(notices) >= 10 and english.keys() | set(notices) <= chinese.keys()
