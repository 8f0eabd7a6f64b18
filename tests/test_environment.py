"""environment.yml keeps in step with pyproject.toml and the lock."""

import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version


def test_the_conda_environment_has_our_dependencies_at_tested_versions(root):
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lock = tomllib.loads((root / "uv.lock").read_text(encoding="utf-8"))["package"]
    locked = {package["name"]: Version(package["version"]) for package in lock}
    extras = [text for name in ("notebooks", "lab", "test") for text in project["optional-dependencies"][name]]
    floors = {each.name.lower(): each.specifier for each in map(Requirement, [*project["dependencies"], *extras])}

    python, *conda, pip, from_pip = yaml.safe_load((root / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    *pinned, itself = from_pip["pip"]
    assert (python, pip, itself) == (f"python{project['requires-python']},<3.14", "pip", "--editable .")
    ranges = {each.name.removesuffix("-base"): each.specifier for each in map(Requirement, conda)}
    assert ranges == {
        name: floors[name] & SpecifierSet(f"<{locked[name].major}.{locked[name].minor + 1}") for name in ranges
    }
    assert pinned == [f"{name}=={locked[name]}" for name in sorted(floors.keys() - ranges.keys())]
