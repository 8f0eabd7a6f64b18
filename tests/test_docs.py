"""The docs' examples run, their links lead somewhere, and the generated pages are current."""

import importlib
import inspect
import re
import runpy
import shlex

import pytest
import yaml

import gmxb
from gmxb.cli import main
from gmxb.replication.catalogue import works
from gmxb.replication.claims import verdicts
from gmxb.replication.config import input_groups, settings_from
from gmxb.replication.ledger import ledger_lines
from gmxb.replication.settings import Settings
from gmxb.replication.summary import with_scoreboard


def blocks(path, language):
    return re.findall(rf"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)


def test_the_readme_s_example_prints_what_it_says(root, capsys):
    exec(blocks(root / "README.md", "python")[0], {})
    assert capsys.readouterr().out == blocks(root / "README.md", "text")[0]


def test_the_valuation_page_prints_what_it_says(root, capsys):
    page, names = root / "docs/valuation.md", {}
    for code, printed in zip(blocks(page, "python"), blocks(page, "text"), strict=True):
        exec(code, names)
        out, number = capsys.readouterr().out, r" +\d+\.\d+"
        assert re.sub(number, "", out) == re.sub(number, "", printed)
        # A sampled figure may move by a few standard errors with the platform's draws.
        ours, shown = ([float(each) for each in re.findall(number, text)] for text in (out, printed))
        assert ours == pytest.approx(shown, abs=0.25 * ("±" in printed))


def test_the_readme_s_scoreboard_is_the_ledger_s(root):
    page = (root / "README.md").read_text(encoding="utf-8")
    assert "| All | 10,924 |" in page
    assert page == with_scoreboard(
        page,
        [line for source in works() for line in ledger_lines(source, root, Settings())],
        verdicts(root / "results", Settings()),
    )


def test_the_how_to_s_commands_run(root, monkeypatch, capsys):
    monkeypatch.chdir(root)
    value, fit, _ = (shlex.split(block)[1:] for block in blocks(root / "docs/own_numbers.md", "sh"))
    assert (main(value), main(fit)) == (0, 0)
    assert "none exists" not in capsys.readouterr().out


def test_generated_pages_are_current(root):
    for path, text in runpy.run_path(str(root / "docs/generate.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_every_link_leads_to_a_file(root):
    pages = [root / "README.md", *root.glob("docs/*.md"), *root.glob("results/*.md"), root / "notebooks/README.md"]
    for page in (*pages, *root.glob("notebooks/*.ipynb")):
        for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"


def test_the_index_lists_every_notebook(root):
    index = (root / "notebooks/README.md").read_text(encoding="utf-8")
    for script in root.glob("notebooks/sources/*.py"):
        assert f"({script.stem}.ipynb)" in index
        assert "## Exercises" in script.read_text(encoding="utf-8")


@pytest.mark.parametrize("source", works())
def test_the_printed_inputs_are_a_config_that_changes_nothing(source, root, capsys):
    assert main(["inputs", source]) == 0
    overrides = settings_from(yaml.safe_load(capsys.readouterr().out)).overrides[source]
    slots = (root / "docs/data.md").read_text(encoding="utf-8")
    for name, group in input_groups(source).items():
        assert group(**overrides.get(name, {})).model_dump(mode="json") == group().model_dump(mode="json")
        for key, info in group.model_fields.items():
            assert "slot" not in (info.json_schema_extra or {}) or f".{key}`" in slots


@pytest.mark.parametrize("package", [name for name in gmxb.__all__ if inspect.ismodule(getattr(gmxb, name))])
def test_a_package_exports_what_its_modules_list(package, root):
    folder = root / "src/gmxb" / package
    modules = [
        importlib.import_module(".".join(path.relative_to(root / "src").with_suffix("").parts))
        for path in folder.rglob("[a-z]*.py")
    ]
    listed = {name: getattr(module, name) for module in modules for name in getattr(module, "__all__", ())}
    exported = getattr(gmxb, package)
    assert {name: getattr(exported, name) for name in exported.__all__} == listed
