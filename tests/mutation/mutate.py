"""Mutation testing: breaks one line at a time, in a copy of the tree, and expects the tests named for it to fail.

    python3 tests/mutation/mutate.py [WORD...]    # only the mutants whose name or file has one of the words

It fails if a mutant survives, no longer applies or does not build."""
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from mutants import MUTANTS

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 600
SOME_TESTS_FAILED = 1  # pytest has other statuses for a test that it cannot find or load


def copy_tree(folder):
    """With the objects that are already built, and their times, so that only what changes is compiled."""
    def left_out(parent, names):
        if Path(parent) == ROOT / "build":
            return [name for name in names if name != "objects"]
        return [name for name in names if name.startswith(".")]

    return Path(shutil.copytree(ROOT, folder / "tree", symlinks=True, ignore=left_out))


def run_in(tree, *command):
    """Gives the exit status, or None after too long, and the output. Nothing that it started outlives it."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS", "PIXGAUGE_", "BUILD"))}
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        process = subprocess.Popen(command, cwd=tree, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                                   start_new_session=True)
        try:
            status = process.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            status = None
        finally:
            try:
                os.killpg(process.pid, signal.SIGKILL)
            except ProcessLookupError:
                pass
        output.seek(0)
        return status, output.read()


def build(tree, target):
    return run_in(tree, "make", "-s", f"-j{os.cpu_count()}", target)


def run_tests(tree, tests):
    return run_in(tree, sys.executable, "-B", "-m", "pytest", "-q", "-x", f"--basetemp={tree.parent}/tests", *tests)


def try_mutant(tree, mutant):
    """Gives "killed", or what went wrong."""
    path = tree / mutant.path
    original = path.read_text()
    if not mutant.applies_to(original):
        return "NO LONGER APPLIES"
    path.write_text(mutant.apply(original))
    try:
        # The program alone: the emulators stay as they were.
        status, output = build(tree, "all")
        if status != 0:
            return f"DOES NOT BUILD\n{output}"
        status, output = run_tests(tree, mutant.tests)
    finally:
        path.write_text(original)
    return {0: "SURVIVED", SOME_TESTS_FAILED: "killed", None: "TIMED OUT"}.get(status, f"COULD NOT BE TESTED\n{output}")


def main(words):
    chosen = [mutant for mutant in MUTANTS if not words or any(word in f"{mutant.name} {mutant.path}" for word in words)]
    if not chosen:
        sys.exit("no mutant has any of those words; see tests/mutation/mutants.py")
    with tempfile.TemporaryDirectory() as folder:
        tree = copy_tree(Path(folder))
        status, output = build(tree, "test-programs")
        if status == 0:
            status, output = run_tests(tree, sorted({test for mutant in chosen for test in mutant.tests}))
        if status != 0:
            sys.exit(f"{output}\nthe tests must pass before anything is mutated")
        killed = 0
        for mutant in chosen:
            outcome = try_mutant(tree, mutant)
            killed += outcome == "killed"
            print(f"{mutant.path}: {mutant.name}: {outcome}", flush=True)
    print(f"{killed} of {len(chosen)} mutants were killed")
    return 0 if killed == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
