import ast
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def normal(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def names_in(requirements):
    return {normal(re.match(r"[\w.-]+", requirement)[0]) for requirement in requirements}


def imported_in(folder):
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    ours = {"reviewer", "tests", "benchmarks"}
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - ours


@pytest.mark.parametrize(("folder", "extra"), [("reviewer", "live"), ("tests", "test"), ("benchmarks", "benchmarks")])
def test_every_imported_library_is_declared(folder, extra):
    extras = PROJECT["optional-dependencies"]
    declared = names_in([*PROJECT["dependencies"], *extras["live"], *extras["vendors"], *extras[extra]])
    providers = metadata.packages_distributions()
    undeclared = [name for name in imported_in(folder) if not declared & names_in(providers.get(name, [name]))]
    assert undeclared == []


def test_every_dependency_has_a_notice():
    rows = [line for line in (ROOT / "THIRD-PARTY-NOTICES.md").read_text(encoding="utf-8").splitlines() if "|" in line]
    named = {normal(word) for row in rows for word in re.findall(r"[\w-]+", row.split("|")[1])}
    assert names_in(PROJECT["dependencies"]) - named == set()
