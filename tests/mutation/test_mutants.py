"""The full run is `make mutate`. This keeps its table from going stale in between."""
from mutation.mutants import MUTANTS
from support.program import ROOT


def test_each_mutant_still_applies():
    assert [mutant.name for mutant in MUTANTS if not mutant.applies_to((ROOT / mutant.path).read_text())] == []


def test_each_mutant_names_tests_that_exist():
    named = {tuple(test.split("::")) for mutant in MUTANTS for test in mutant.tests}
    assert all(mutant.tests for mutant in MUTANTS)
    assert [name for path, name in named if f"def {name}(" not in (ROOT / path).read_text()] == []
