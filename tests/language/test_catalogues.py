"""Every sentence of the code and the pages has one Russian translation, with the same fields."""

import ast
import re
import tomllib
from collections import defaultdict
from pathlib import Path
from string import Formatter

import jinja2

from lopa.cli import app
from lopa.commands.help import COMMANDS, load_command
from lopa.language import language, usual_ranges

ROOT = Path(__file__).parents[2]


def fields(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


def has_words(template):
    return any(re.search("[A-Za-z]", text) for text, *_ in Formatter().parse(template))


def calls_in_code():
    for path in (ROOT / "lopa").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Text":
                yield path.relative_to(ROOT).as_posix(), node


def sentences():
    found = dict.fromkeys(usual_ranges.sentences(), "lopa/language/usual_ranges.toml")
    for path, call in calls_in_code():
        if isinstance(call.args[0], ast.Constant):
            found[call.args[0].value] = path
    for path in (ROOT / "templates").rglob("*.html"):
        page = jinja2.Environment().parse(path.read_text(encoding="utf-8"))
        for call in page.find_all(jinja2.nodes.Call):
            if getattr(call.node, "name", "") == "_":
                found[call.args[0].value] = path.relative_to(ROOT).as_posix()
    for command in (app, *map(load_command, COMMANDS)):
        found |= {item.help: "--help" for item in (command, *command.params)}
    return {text: path for text, path in found.items() if has_words(text)}


def test_every_sentence_is_a_literal_that_is_given_its_fields():
    for path, call in calls_in_code():
        if path in ("lopa/language/__init__.py", "lopa/language/usual_ranges.py"):
            continue
        assert isinstance(call.args[0], ast.Constant), f"{path}:{call.lineno}"
        given = {keyword.arg for keyword in call.keywords}
        wanted = {name for name, _ in fields(call.args[0].value)}
        assert None in given or wanted == given, f"{path}:{call.lineno}"


def test_no_translation_is_missing():
    catalogue = language("ru").catalogue
    missing = [f"{path}: {text}" for text, path in sentences().items() if text not in catalogue]
    assert not missing, "\n".join(sorted(missing))


def test_no_translation_is_left_over():
    assert set(language("ru").catalogue) - set(sentences()) == set()


def test_translations_keep_their_fields():
    catalogue = language("ru").catalogue
    assert [text for text in catalogue if fields(text) != fields(catalogue[text])] == []


def test_a_sentence_stands_in_one_catalogue():
    files = defaultdict(list)
    for path in (ROOT / "lopa/language/ru").glob("*.toml"):
        for text in tomllib.loads(path.read_text(encoding="utf-8")):
            files[text].append(path.name)
    assert {text: names for text, names in files.items() if len(names) > 1} == {}
