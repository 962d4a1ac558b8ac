"""Mutation testing of the comparisons behind a verdict. CONTRIBUTING.md says how to run it.

Cosmic Ray makes the mutants, and no file is altered: each is swapped into a fork of one pytest process. A first
run notes the tests in which a mutant's comparison gives another answer, and only those are run against it.
"""

import ast
import builtins
import gc
import itertools
import json
import os
import resource
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType

import numpy as np
import pytest
from _pytest.runner import runtestprotocol
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators import comparison_operator_replacement as comparisons
from cosmic_ray.operators.operator import Operator
from hypothesis import Phase, settings

PACKAGES = ("gate", "rules", "grading", "designs")
SWAPS = ("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Eq_NotEq", "NotEq_Eq", "Is_IsNot", "IsNot_Is")
BOUNDARIES = {"above": "at_least", "at_least": "above", "below": "at_most", "at_most": "below"}
CPU_SECONDS_EACH = 12


class SwapBoundary(Operator):
    """`above(a, b)` becomes `at_least(a, b)`, and so on."""

    def mutation_positions(self, node):
        if node.type == "name" and node.value in BOUNDARIES and node.get_next_leaf() == "(":
            yield node.start_pos, node.end_pos

    def mutate(self, node, index):
        node.value = f"__import__('analytics.boundaries').boundaries.{BOUNDARIES[node.value]}"
        return node

    @classmethod
    def examples(cls):
        return ()


@dataclass
class Mutant:
    path: Path
    source: str
    original: ast.expr
    altered: ast.expr
    name: str = ""
    tests: set[int] = field(default_factory=set)


def mutants_of(path):
    source, tree = path.read_text(), ast.parse(path.read_text())
    kinds = [getattr(comparisons, f"ReplaceComparisonOperator_{swap}") for swap in SWAPS]
    names = []
    for kind in (*kinds, SwapBoundary):
        attempts = (mutate_code(source, kind(), occurrence) for occurrence in itertools.count())
        for mutated in itertools.takewhile(bool, attempts):
            original, altered = difference(tree, ast.parse(mutated))
            names.append(name := f"{path}: {ast.unparse(original)} -> {ast.unparse(altered)}")
            yield Mutant(path, mutated, original, altered, f"{name} ({names.count(name)})")


def difference(one, other):
    """The comparison or call at which two trees part."""
    if isinstance(one, ast.Compare) and list(map(type, one.ops)) != list(map(type, other.ops)):
        return one, other
    if isinstance(one, ast.Call) and type(one.func) is not type(other.func):
        return one, other
    pairs = zip(ast.iter_child_nodes(one), ast.iter_child_nodes(other), strict=True)
    return next(filter(None, itertools.starmap(difference, pairs)), None)


class Probes(ast.NodeTransformer):
    """Each comparison is also made as its mutants make it."""

    def __init__(self, mutants):
        self.mutants = mutants

    def visit(self, node):
        own = [(number, m) for number, m in self.mutants if place(m.original) == place(node)]
        node = self.generic_visit(node)
        for number, mutant in own:
            probe = ast.Call(ast.Name("probe", ast.Load()), [ast.Constant(number), node, mutant.altered], [])
            node = ast.copy_location(probe, node)
        return node


def place(node):
    return type(node), *(getattr(node, name, None) for name in node._attributes)


def swap_in(path, source, functions):
    def within(code):
        yield code
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from within(constant)

    file = str(path.resolve())
    new = {(code.co_qualname, code.co_firstlineno): code for code in within(compile(source, file, "exec"))}
    for function in functions:
        if (old := function.__code__).co_filename == file:
            function.__code__ = new[old.co_qualname, old.co_firstlineno]


def passes(test, following):
    return not any(report.failed for report in runtestprotocol(test, log=False, nextitem=following))


def in_fork(work):
    """What `work` returns; None if it dies."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            with os.fdopen(writing, "w") as pipe:
                json.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return json.loads(answer) if answer else None


class Run:
    def __init__(self, results):
        self.results = results
        self.verdicts = json.loads(results.read_text()) if results.exists() else {}
        paths = [path for package in PACKAGES for path in sorted(Path("analytics", package).glob("*.py"))]
        every = [mutant for path in paths for mutant in mutants_of(path)]
        self.verdicts = {mutant.name: self.verdicts.get(mutant.name, "not run") for mutant in every}
        self.mutants = [mutant for mutant in every if self.verdicts[mutant.name] != "killed"]

    def pytest_collection(self):
        settings.register_profile("unshrunk", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    def pytest_runtestloop(self, session):
        gc.unfreeze()
        self.tests = session.items
        self.functions = [each for each in gc.get_objects() if type(each) is FunctionType]
        # One fork per file, so that what one file has cached does not hide a comparison from the next.
        for _, own in itertools.groupby(range(len(self.tests)), lambda test: self.tests[test].path):
            for mutant, test in in_fork(partial(self.probe, list(own))):
                self.mutants[mutant].tests.add(test)
        for mutant in self.mutants:
            verdict = in_fork(partial(self.judge, mutant)) if mutant.tests else "survived"
            self.verdicts[mutant.name] = verdict or "out of time"
            self.results.write_text(json.dumps(self.verdicts, indent=0))
        return True

    def probe(self, tests):
        differing, found, by_fixture = set(), [], defaultdict(set)

        def probe(number, original, altered):
            if number not in differing and not np.array_equal(original, altered):
                differing.add(number)
            return original

        builtins.probe = probe
        for path, own in itertools.groupby(enumerate(self.mutants), lambda pair: pair[1].path):
            tree = Probes(list(own)).visit(ast.parse(path.read_text()))
            swap_in(path, ast.fix_missing_locations(tree), self.functions)
        for test, following in itertools.pairwise([*tests, None]):
            if passes(self.tests[test], following and self.tests[following]):
                # A shared fixture remembers its results, so its later tests compare nothing anew.
                shared = [
                    name for name in self.tests[test].fixturenames if name in vars(self.tests[test].module)
                ]
                for name in shared:
                    by_fixture[name] |= differing
                found += [(number, test) for number in differing.union(*map(by_fixture.get, shared))]
            differing.clear()
        return found

    def judge(self, mutant):
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS_EACH, CPU_SECONDS_EACH))
        swap_in(mutant.path, mutant.source, self.functions)
        tests = [self.tests[test] for test in sorted(mutant.tests)]
        # The module's own tests first, and one case of each test before the second of any.
        turn = {test: sum(t.function is test.function for t in tests[:n]) for n, test in enumerate(tests)}
        tests.sort(key=lambda test: (test.path.parent.name != mutant.path.parent.name, turn[test]))
        return "survived" if all(itertools.starmap(passes, itertools.pairwise([*tests, None]))) else "killed"


if __name__ == "__main__":
    folders = [f"tests/analytics/{package}" for package in PACKAGES]
    options = ["-q", "-k", "not simulation and not properties and not comparison"]
    sys.exit(pytest.main([*(sys.argv[2:] or folders), *options], plugins=[Run(Path(sys.argv[1]))]))
