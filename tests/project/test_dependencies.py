"""The three lists of dependencies agree."""

import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def ranges(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def test_environment_yml_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    listed = [line for line in conda + pip["pip"] if line not in ("pip", "--editable .")]
    assert ranges(listed) == ranges(
        [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]]
    )


def test_the_lock_file_pins_every_dependency_within_its_range():
    text = (ROOT / "requirements.lock").read_text(encoding="utf-8")
    assert "://" not in text
    pins = {name: next(iter(pin)).version for name, pin in ranges(text.splitlines()).items()}
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for name, allowed in ranges(PROJECT["dependencies"] + extras).items():
        assert allowed, f"{name} has no lowest version"
        assert pins[name] in allowed
