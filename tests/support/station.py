"""A `pixgauge serve` of the test's own, on loopback."""
import http.client
import json
import time
from contextlib import contextmanager

from support.program import ROOT


def simulated_rig(pixgauge, family, more="", manual=None):
    text = (ROOT / f"fixtures/sim/{family}/rig.ini").read_text()
    if manual:
        text = text.replace(f"[{manual}]\ndriver = sim", f"[{manual}]\ndriver = manual")
    return pixgauge.write("rig.ini", f"{text}\n{more}\n")


@contextmanager
def at_clock(pixgauge, utc):
    """Programs started within it find the clock at that time, and running."""
    before = pixgauge.env
    pixgauge.env = before | {"LD_PRELOAD": "/usr/$LIB/faketime/libfaketimeMT.so.1", "FAKETIME": f"@{utc}", "TZ": "UTC",
                             "FAKETIME_DONT_FAKE_MONOTONIC": "1"}
    yield
    pixgauge.env = before


def until(condition, patience_s=60):
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Station:
    def __init__(self, pixgauge, *arguments, port=0):
        self.process = pixgauge.start("serve", "--listen", f"127.0.0.1:{port}", *arguments)
        line = self.process.stdout.readline()
        assert line, self.process.stderr.read()
        self.url = line.split()[-1]
        self.port = int(self.url.rstrip("/").rpartition(":")[2])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        _, errors = self.process.communicate(timeout=60)
        assert self.process.returncode in (0, -9), errors

    def call(self, path, body=None, method=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method or ("GET" if body is None else "POST"), path, None if body is None else json.dumps(body),
                           {"Content-Type": "application/json"} | {key.replace("_", "-"): value for key, value in headers.items()})
        reply = connection.getresponse()
        text = reply.read().decode()
        connection.close()
        self.headers = reply.headers
        return reply.status, json.loads(text) if reply.headers["Content-Type"] == "application/json" else text

    def test(self, serial, **more):
        status, started = self.call("/api/start", {"serial": serial, **more})
        assert status == 202, started
        until(lambda: self.call(f"/api/runs/{started['uuid']}")[0] == 200)
        return self.call(f"/api/runs/{started['uuid']}")[1]

    def prompt(self):
        return (self.call("/api/state")[1]["testing"] or {}).get("prompt")

    def refusal(self, serial, **more):
        return self.call("/api/start", {"serial": serial, **more})[1]["error"]
