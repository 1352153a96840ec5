"""Data goes one way, and so do imports."""

import ast
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lopa"
LEAVES = {"model", "engine", "version", "resources", "side_by_side"}
"""They import nothing else of ours."""
ORDER = [
    "language", "reader", "analysis", "exchange", "tables", "write", "question_effects", "inputs",
    "changes", "recipe", "report", "outputs", "package", "api", "service", "commands", "cli",
    "__main__", "__init__",
]  # fmt: skip
"""Each may import the leaves and those before it."""
STEPS = {
    "reader": ["cells", "values", "build", "detect"],
    "write": ["xlsx", "live", "template", "filled"],
}
"""Within these parts, no folder imports a later one. So building a study cannot guess."""
FILE_MODULES = {"io", "os", "pathlib", "shutil", "subprocess", "tempfile", "zipfile"}


def imports(part):
    for path in [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_part_has_its_place():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == {*LEAVES, *ORDER}


@pytest.mark.parametrize("part", [*sorted(LEAVES), *ORDER])
def test_imports_go_one_way(part):
    allowed = {part} if part in LEAVES else {*LEAVES, *ORDER[: ORDER.index(part) + 1]}
    ours = [(file, name) for file, name in imports(part) if name.startswith("lopa.")]
    assert [(file, name) for file, name in ours if name.split(".")[1] not in allowed] == []


@pytest.mark.parametrize(("part", "step"), [(p, step) for p in STEPS for step in STEPS[p]])
def test_steps_go_one_way(part, step):
    later = tuple(f"lopa.{part}.{name}." for name in STEPS[part][STEPS[part].index(step) + 1 :])
    assert (PACKAGE / part / step).is_dir()
    assert [found for found in imports(f"{part}/{step}") if found[1].startswith(later)] == []


@pytest.mark.parametrize("part", ["model", "analysis", "tables"])
def test_no_file_is_touched(part):
    assert [found for found in imports(part) if found[1].split(".")[0] in FILE_MODULES] == []


def test_the_report_never_calculates():
    assert [found for found in imports("report") if found[1].startswith("lopa.engine")] == []


def repeated(names):
    return sorted(name for name, count in Counter(names).items() if count > 1)


def test_no_two_modules_have_one_name():
    assert repeated(path.name for path in PACKAGE.rglob("[!_]*.py")) == []


def test_no_class_name_means_two_things():
    modules = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    classes = (node for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert repeated(node.name.lstrip("_") for node in classes) == []
