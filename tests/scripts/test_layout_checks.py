"""The checks of `make lint` that guard the architecture must be able to fail."""
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def check(script, *arguments, cwd):
    return subprocess.run([ROOT / "scripts" / script, *arguments], cwd=cwd, capture_output=True, text=True)


def documented_directions():
    table = (ROOT / "docs/architecture.md").read_text().split("| may include |")[1].split("\n\n")[0]
    rows = re.findall(r"^\| `(\w+)/` \|.*\|(.*)\|$", table, re.M)
    directions = {}
    for folder, words in rows:
        allowed = set(re.findall(r"\w+", words))
        if "above" in allowed:
            order = list(directions)
            allowed = set(order[:order.index("station") + 1] if "station" in allowed else order)
        directions[folder] = allowed | {folder}
    return directions


def test_the_directions_are_those_of_the_manual(tmp_path):
    directions = documented_directions()
    assert {"base", "station", "cli"} <= set(directions)
    for folder in directions:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.c").write_text("".join(f'#include "{other}/a.h"\n' for other in directions))
    result = check("check-includes.sh", *directions, cwd=tmp_path)
    refused = set(re.findall(r'^(\w+)/a\.c:\d+:#include "(\w+)/', result.stdout, re.M))
    assert result.returncode == 1
    assert refused == {(folder, other) for folder, allowed in directions.items() for other in directions if other not in allowed}


def test_a_new_folder_needs_a_rule(tmp_path):
    (tmp_path / "novel").mkdir()
    result = check("check-includes.sh", "novel", cwd=tmp_path)
    assert result.returncode == 1 and "novel/ has no rule" in result.stderr


@pytest.mark.parametrize("statement, symbol", [
    ('printf("%d", n)', "printf"), ('fputs("no", stderr)', "stderr"), ("exit(n)", "exit"), ("signal(n, SIG_IGN)", "signal"),
    ('terminal_complain("no")', "terminal_complain"), ('snprintf(text, 9, "%d", n)', None)])
def test_the_engine_may_not_print_or_exit(tmp_path, statement, symbol):
    (tmp_path / "a.c").write_text("#include <signal.h>\n#include <stdio.h>\n#include <stdlib.h>\nvoid terminal_complain(const char *);\n"
                                  f"void work(int n, char *text) {{ {statement}; }}\n")
    subprocess.run(["cc", "-c", "a.c"], cwd=tmp_path, check=True)
    result = check("check-engine.sh", "a.o", cwd=tmp_path)
    assert result.returncode == (1 if symbol else 0)
    assert not symbol or re.search(rf"a\.o: uses \w*{symbol}", result.stderr)
