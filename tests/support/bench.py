"""A bench of emulated instruments on the test's own pseudo-terminals, with a rig file for it."""
import os
import subprocess
from dataclasses import replace

from support.captures import CIS, SMALL, ini_text, merged, profile_text
from support.program import BUILD, ROOT, Program

EMULATOR = BUILD / "tests/emulator"
TIMEOUT_S = 0.5
RAILS = {"supply VDD": {"volts": 15, "min_volts": 14.55, "max_volts": 15.45, "current_limit_ma": 30, "min_current_ma": 1},
         "supply VL": {"volts": -8, "min_volts": -8.4, "max_volts": -7.6, "current_limit_ma": 30}}


def write_small_ccd(pixgauge, **changes):
    """The ICX205AK's methods, supplies and limits on a raster that takes no time."""
    pixgauge.write("limits.csv", (ROOT / "limits/tables/ICX205AK.csv").read_text())
    settings = merged(RAILS | {"method": {"smear_unit": "%"}, "ratings": {"max_temperature_c": 60}}, changes)
    return pixgauge.write("small.ini", profile_text(replace(SMALL, width=128, height=128), **settings))


def rig_sections(folder, device):
    def on_port(role, driver, **keys):
        return {role: {"driver": driver, "port": folder / role, "timeout_s": TIMEOUT_S, "settle_s": 0} | keys}

    camera = {"camera": {"driver": "command", "command": f'"{EMULATOR}" grab "{folder}" "{device}" {{count}}'}}
    common = on_port("meter", "34401a") | on_port("board", "scpi") | {"station": {"reconnect_s": 20}}
    if device == CIS:
        return (common | on_port("supply", "e3631a", outputs="VDD: P6V") | on_port("led", "keithley2400")
                | on_port("target", "fw102c") | {"signal": {"mv_per_count": 0.5, "bits": 12}})
    if device == "PAS6352":
        tables = {key: ROOT / f"fixtures/sim/cmos/sim-{key.replace('_', '-')}.csv" for key in ("init", "raw_on", "raw_off")}
        return (common | camera | on_port("supply", "e3631a", outputs="VDD28: P6V, VDD18: P25V") | on_port("shutter", "sc10")
                | on_port("lamp", "keithley2400", max_current_ma=1000, max_volts=5, condition_i_ma=400)
                | on_port("target", "fw102c") | on_port("bus", "sc18im70x", baud=115200, **tables) | {"signal": {"bits": 10}})
    return (common | camera | on_port("supply", "e3631a", outputs="VDD: P25V, VL: N25V") | on_port("shutter", "sc10")
            | on_port("lamp", "keithley2400", max_current_ma=1000, max_volts=5, condition_i_ma=400)
            | on_port("attenuator", "fw102c", positions="0.002, 0.02, 0.04, 1") | on_port("filter", "fw102c")
            | on_port("lens", "fw102c") | on_port("chuck", "tc720", stable_s=0.02, poll_s=0.02)
            | {"signal": {"mv_per_count": 0.1, "bits": 14}})


class Bench:
    """After the `with` block, `left_on` names the instruments that are not safe."""

    def __init__(self, folder, device=None, defect="", fault=("", 0, 0), rig=None, supply_gain=1):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.pixgauge = Program(folder)
        self.pixgauge.env["LD_PRELOAD"] = str(BUILD / "tests/pty_shim.so")
        self.device = device or write_small_ccd(self.pixgauge)
        self.rig = self.pixgauge.write("rig.ini", ini_text(merged(rig_sections(folder, self.device), rig or {})))
        self.arguments = ["run", "--rig", self.rig, "--device", self.device]
        self.process = subprocess.Popen([EMULATOR, "serve", folder, self.device, defect, *map(str, fault)], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env=os.environ | {"EMULATED_SUPPLY_GAIN": str(supply_gain)})
        assert self.process.stdout.readline() == "ready\n"

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.faulted_role, left_on = self.process.communicate(timeout=60)[0].split("\n")[:2]
        self.left_on = set(left_on.split())

    def run(self, *arguments, **options):
        return self.pixgauge.json(*self.arguments, "--serial", "A1", *arguments, **options)

    def transcript(self, role=None):
        lines = [line.split("\t") for line in (self.folder / "transcript").read_text().split("\n") if "\t" in line]
        return [request if role else (sender, request) for sender, request in lines if role in (None, sender)]
