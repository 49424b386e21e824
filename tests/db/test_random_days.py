"""Random days in a plant, against a model that knows the true order of events."""
import random
import shutil
import unicodedata
from collections import namedtuple
from datetime import datetime, timedelta

from support.logs import stdf_verdicts
from support.plant import Plant
from support.program import THOROUGH, Program
from support.station import at_clock

Run = namedtuple("Run", "measured logged unit verdict")  # the first two count the day's steps


def model(runs):
    """Each unit's first and latest result."""
    results = {}
    for run in sorted(runs):
        if run.verdict != "ERROR":
            results[run.unit] = (results.get(run.unit, [run.verdict])[0], run.verdict)
    return results


def yields(results):
    return [len(results), *(sum(each[which] == "PASS" for each in results.values()) / len(results) for which in (0, 1))]


DEVICE = "FC2R108-6410"
SPELLINGS = {"A1": ["A1", "a1", "A1 ", "\uff21\uff11"], "B2": ["B2", "b2", " B2"], "C3": ["C3", "c\u200b3"], "D4": ["D4"]}
TABLES = {"PASS": "IDD,,500,mA", "FAIL": "IDD,,1,mA", "ERROR": "IDD,,500,mA\nIIH,,5,mA"}
MINUTES_IN_A_STEP = 10
CLOCK_ERRORS_MINUTES = [0, 0, 0, -25, -25, -3_000_000, 25, 500_000]


def unit_of(part_id):
    typed = part_id.encode().decode("unicode_escape")
    return unicodedata.normalize("NFKC", typed).replace("\u200b", "").strip().upper()


class Day:
    """Three stations write to two logs. Nothing can order two runs in logs that never met but their clocks, so where a clock
    is or was wrong, the logs are brought together before the unit is tested. Other runs are left to their clocks."""

    def __init__(self, pixgauge, plant, seed):
        self.pixgauge, self.plant, self.lot, self.random = pixgauge, plant, f"day {seed}", random.Random(seed)
        self.holds = {"one.db": set(), "two.db": set()}  # and then backups, and the logs that restores replaced
        self.in_plant, self.backups, self.kept = set(), [], []
        self.clock_errors = dict.fromkeys("xyz", 0)
        self.dated_ahead = set()  # stations and units
        self.step = 0
        for verdict, rows in TABLES.items():
            pixgauge.write(f"{verdict}.csv", f"test,min,max,unit\n{rows}\n")
        pixgauge.write("readings/capture.ini", f"[unit]\ndevice = {DEVICE}\nsimulated = yes\n[signal]\nmv_per_count = 1\n"
                                               "[readings]\nIDD = 40\n")
        for log in self.holds:
            pixgauge("lot", self.lot, "--lot-size", 50, "--aql", 1, "--db", log, status=0)

    def live_log(self):
        return self.random.choice(["one.db", "two.db"])

    def merge(self, sources, into):
        self.pixgauge("db", "merge", *sources, "--db", into, status=0)
        self.holds[into] = self.holds.get(into, set()).union(*(self.holds[source] for source in sources))

    def log_run(self, unit, verdict, command, measured=None):
        log, station = self.live_log(), self.random.choice("xyz")
        if self.clock_errors[station] > 0 or station in self.dated_ahead:
            self.dated_ahead |= {station, unit}
        known = {run for runs in self.holds.values() for run in runs if run.unit == unit}
        was_judged_again = any(run.measured == measured != run.logged for run in known)
        if (self.clock_errors[station] or unit in self.dated_ahead or was_judged_again) and not known <= self.holds[log]:
            self.merge([source for source in self.holds if source != log], log)
        clock = datetime(2031, 3, 1) + timedelta(minutes=MINUTES_IN_A_STEP * self.step + self.clock_errors[station])
        with at_clock(self.pixgauge, clock):
            run = self.pixgauge.json(*command, "--limits", f"{verdict}.csv", "--lot", self.lot, "--station", station, "--db", log)
        assert run["verdict"] == verdict, run["fault"]
        self.holds[log].add(Run(measured or self.step, self.step, unit, verdict))
        return run

    def test(self):
        unit = self.random.choice(list(SPELLINGS))
        verdict = self.random.choice(["PASS", "FAIL", "PASS", "FAIL", "ERROR"])
        labels = [f"--serial={self.random.choice(SPELLINGS[unit])}", "--mode", self.random.choice(["mono", "color"])]
        if verdict == "ERROR" or self.random.random() < 0.5:
            self.log_run(unit, verdict, ["inspect", "readings", *labels])
        else:
            run = self.log_run(unit, verdict, ["run", "--device", DEVICE, "--keep", "kept", *labels])
            self.kept.append((unit, run["frames_folder"], self.step))

    def inspect_again(self):
        if self.kept:
            unit, folder, measured = self.random.choice(self.kept)
            self.log_run(unit, self.random.choice(["PASS", "FAIL"]), ["inspect", folder], measured)

    def set_clock(self):
        self.clock_errors[self.random.choice("xyz")] = self.random.choice(CLOCK_ERRORS_MINUTES)

    def back_up(self):
        log, copy = self.live_log(), f"backup-{self.step}.db"
        self.pixgauge("db", "backup", copy, "--db", log, status=0)
        self.holds[copy] = set(self.holds[log])
        self.backups.append((log, copy))

    def restore(self):
        if self.backups:
            (log, copy), replaced, folder = self.random.choice(self.backups), f"replaced-{self.step}.db", self.pixgauge.folder
            (folder / log).rename(folder / replaced)
            shutil.copy(folder / copy, folder / log)
            self.holds[replaced], self.holds[log] = self.holds[log], set(self.holds[copy])

    def merge_one(self):
        into = self.live_log()
        self.merge([self.random.choice([log for log in self.holds if log != into])], into)

    def sync(self):
        log = self.random.choice(list(self.holds))
        self.pixgauge("sync", "--to", self.plant.url, "--db", log, status=0)
        self.in_plant |= self.holds[log]
        self.check_plant()

    def check_plant(self):
        rows = self.plant.sql(f"SELECT serial, first_passed, finally_passed FROM units WHERE lot = '{self.lot}'")
        found = [(unit_of(serial.encode("unicode_escape").decode()), tuple({"t": "PASS", "f": "FAIL"}[flag] for flag in flags))
                 for serial, *flags in rows]
        assert sorted(found) == sorted(model(self.in_plant).items())

    def check_log(self, log):
        results = model(self.holds[log])
        for unit, (_, latest) in results.items():
            assert self.pixgauge.json("report", f"--serial={self.random.choice(SPELLINGS[unit])}", "--db", log)["verdict"] == latest
        report = self.pixgauge.json("report", "--lot", self.lot, "--db", log)
        assert not results or [report[key] for key in ("units", "first_pass_yield", "final_yield")] == yields(results)
        parts = stdf_verdicts(self.pixgauge, "--db", log)
        assert sorted((unit_of(part), verdict) for part, verdict in parts.items()) == sorted(
            {(run.unit, results.get(run.unit, ["ERROR"])[-1]) for run in self.holds[log]})
        return report

    def play(self, steps):
        actions = {self.test: 10, self.inspect_again: 3, self.set_clock: 2, self.back_up: 1, self.restore: 1, self.merge_one: 1.5,
                   self.sync: 1}
        for self.step in range(1, steps + 1):
            self.random.choices(list(actions), list(actions.values()))[0]()
        logs = list(self.holds)
        for into in ("all.db", "again.db"):
            self.merge(self.random.sample(logs, len(logs)), into)
        reports = [self.check_log(log) for log in ("one.db", "two.db", "all.db")]
        assert self.pixgauge.json("report", "--lot", self.lot, "--db", "again.db") == reports[-1]
        self.pixgauge("db", "check", "--db", "all.db", status=0)
        self.pixgauge("sync", "--to", self.plant.url, "--db", "again.db", status=0)
        self.in_plant = self.holds["all.db"]
        self.check_plant()


def test_every_report_agrees_with_the_model(tmp_path):
    with Plant() as plant:
        for seed in range(150 if THOROUGH else 3):
            print("seed", seed)
            folder = tmp_path / str(seed)
            folder.mkdir()
            Day(Program(folder), plant, seed).play(steps=40)
            shutil.rmtree(folder)
