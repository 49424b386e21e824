"""A PostgreSQL server of the test's own, on loopback."""
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from support.station import until

PASSWORD = "hunter2secret"


class Plant:
    def __init__(self):
        self.tools = max(Path("/usr/lib/postgresql").glob("*/bin"))
        self.folder = Path(tempfile.mkdtemp(prefix="pixgauge-plant-"))
        self.as_owner = {"user": "nobody" if os.geteuid() == 0 else None, "cwd": self.folder}  # it will not run as root
        (self.folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            shutil.chown(self.folder, "nobody")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"postgresql://station:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        subprocess.run([self.tools / "initdb", "-D", "data", "-U", "station", "--pwfile", "password", "-A", "scram-sha-256", "-E", "UTF8",
                        "--no-locale", "--no-sync"], check=True, capture_output=True, **self.as_owner)
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.server.send_signal(signal.SIGQUIT)
        self.server.wait(60)
        shutil.rmtree(self.folder)

    def start(self):
        self.server = None

        def is_up():
            if not self.server or self.server.poll() is not None:  # it refuses to start until a crashed one's children have gone
                self.server = subprocess.Popen([self.tools / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""],
                                               stderr=subprocess.DEVNULL, **self.as_owner)
            return self.psql("SELECT 1").returncode == 0

        until(is_up)

    def kill(self):
        children = subprocess.run(["pgrep", "-P", str(self.server.pid)], capture_output=True, text=True).stdout.split()
        self.server.kill()
        self.server.wait()
        for child in children:
            try:
                os.kill(int(child), signal.SIGKILL)
            except ProcessLookupError:
                pass

    def psql(self, query):
        return subprocess.run([self.tools / "psql", "-XAt", "-F", "\x1f", "-R", "\x1e", "-c", query, self.url],
                              capture_output=True, text=True)

    def sql(self, query):
        done = self.psql(query)
        assert done.returncode == 0, done.stderr
        return [tuple(row.split("\x1f")) for row in done.stdout.removesuffix("\n").split("\x1e") if row]
