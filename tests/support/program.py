"""Runs the built program in a scratch folder, with its own log."""
import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("PIXGAUGE_BUILD", "build")
THOROUGH = bool(os.environ.get("PIXGAUGE_TEST_THOROUGH"))
SANITIZED = "sanitized" in BUILD.parts
SANITIZER_STATUS = 99


class Run(dict):
    """One line of --json. Besides its own keys, it gives each result under the test's name."""

    def __missing__(self, test):
        return {result["test"]: result for result in self["results"]}[test]

    def values(self):
        return {result["test"]: result["value"] for result in self["results"]}

    def having(self, status):
        return sorted(result["test"] for result in self["results"] if result["status"] == status)


class Program:
    def __init__(self, folder):
        self.folder = folder
        self.prefix = []
        self.db = folder / "pixgauge.db"
        self.env = {key: value for key, value in os.environ.items() if not key.startswith("PIXGAUGE_")}
        self.env["ASAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}:verify_asan_link_order=0"
        self.env["UBSAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}"
        self.env["LSAN_OPTIONS"] = f"suppressions={ROOT}/tests/support/leaks.txt:print_suppressions=0"

    def command(self, *arguments):
        return [*self.prefix, str(BUILD / "pixgauge"), *(a if isinstance(a, bytes) else str(a) for a in arguments)]

    def __call__(self, *arguments, status=None, stdin="", timeout=240, **options):
        done = subprocess.run(self.command(*arguments), cwd=self.folder, env=self.env, input=stdin, text=True,
                              capture_output=True, timeout=timeout, **options)
        assert done.returncode in ((0, 1, 2, 3) if status is None else (status,)), done.stderr + done.stdout
        return done

    def start(self, *arguments, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(self.command(*arguments), cwd=self.folder, env=self.env, text=True, **pipes | options)

    def lines(self, *arguments, **options):
        return [Run(json.loads(line)) for line in self(*arguments, "--json", **options).stdout.split("\n") if line]

    def json(self, *arguments, **options):
        done = self(*arguments, "--json", **options)
        assert done.stdout.count("\n") == 1, done.stderr + done.stdout
        return Run(json.loads(done.stdout))

    def inspect(self, folder, *arguments, **options):
        return self.json("inspect", folder, *arguments, **options)

    def refusal(self, *arguments, **options):
        """The message of a command that must stop with status 2."""
        done = self(*arguments, status=2, **options)
        assert "PASS" not in done.stdout
        return done.stderr

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def sql(self, query, *parameters, db=None):
        with closing(sqlite3.connect(db or self.db)) as connection, connection:
            return connection.execute(query, parameters).fetchall()
