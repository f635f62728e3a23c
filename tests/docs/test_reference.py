"""The library as its documentation, editors and type checkers see it."""

import doctest
import inspect
import re
import runpy
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import velan

DOCS = Path(__file__).parents[2] / "docs"
GENERATOR = runpy.run_path(DOCS / "generate.py")
FUNCTIONS = [name for name in velan.__all__ if name.islower()]


def sections(name):
    parts = re.split(r"\n\n(\w+)\n-{3,}\n", inspect.getdoc(getattr(velan, name)))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", [*FUNCTIONS, "Axis", "Finding", "Survey", "Table"])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(sections(name)["Examples"], {}, name, None, None)
    assert any(each.want for each in example.examples)
    assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_and_the_result_are_described(name):
    described = re.findall(r"^([\w, ]+) : ", sections(name).get("Parameters", ""), re.M)
    assert sorted(re.findall(r"\w+", " ".join(described))) == sorted(inspect.signature(getattr(velan, name)).parameters)
    assert sections(name)["Returns"]


def test_the_bibliography_has_what_is_cited_and_no_more():
    text = " ".join(" ".join(sections(name).get("References", "") for name in FUNCTIONS).split())
    cited = set(re.findall(r"((?:Del )?[A-Z]\w+)(?: and \w+)? \((\d{4})\)", text))
    assert cited == set(re.findall(r"^- ([\w ]+),.*?, (\d{4}),", (DOCS / "bibliography.md").read_text(), re.M))


@pytest.mark.parametrize("page", GENERATOR["PAGES"])
def test_the_generated_pages_are_current(page):
    assert GENERATOR["page"](page) == (DOCS / page).read_text("utf-8"), "run make reference"


def test_every_setting_is_listed_and_used():
    kinds = GENERATOR["SETTINGS"]
    assert set(kinds) == {
        name for name in FUNCTIONS if "settings" in inspect.signature(getattr(velan, name)).parameters
    }
    source = "".join(file.read_text() for file in Path(velan.__file__).parent.rglob("*.py"))
    used = set(re.findall(r"(?:settings|constants|self)\.(?=(\w+))", source))
    assert {each.name for kind in kinds.values() for each in fields(kind)} <= used


def test_a_type_checker_sees_names_signatures_and_columns(tmp_path):
    right = [
        "survey = velan.shotread('records')",
        "picks = velan.firstbreak(survey, frequency=60)",
        "picks = velan.firstbreak(survey.traces, survey.time, survey.geometry)",
        "refractors, modelled = velan.plusminus(picks | {'layer': picks.time})",
        "print(refractors.depth.mean(), velan.read_table('a.csv', velan.Picks).time_error)",
    ]
    wrong = [
        "velan.plusminsu(1, wrong=3)",
        "velan.plusminus(picks, wrong=3)",
        "velan.plusminus(1)",
        "velan.firstbreak(survey, wrong=3)",
        "refractors.dpeth",
    ]
    (tmp_path / "script.py").write_text("\n".join(["import velan", *right, *wrong]))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "script.py"]
    said = subprocess.run(command, cwd=DOCS.parent, capture_output=True, text=True).stdout
    refused = {int(number) - 2 - len(right) for number in re.findall(r"script\.py:(\d+): error", said)}
    assert refused == set(range(len(wrong))), said


def test_every_package_has_a_floor():
    floors = re.search(r"\nlayers = \[(.*?)\]", (DOCS.parent / "pyproject.toml").read_text(), re.S)[1]
    packages = {file.parent.name for file in Path(velan.__file__).parent.glob("*/__init__.py")} | {"system"}
    assert set(re.findall(r"\w+", floors)) == packages
