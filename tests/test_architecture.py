"""Imports run one way, as the table in docs/architecture.md has them."""

import ast
import importlib
import re
import tomllib

import pytest

from countyline.rules import list_parties
from support import ROOT

_ROWS = re.findall(r"^\| `(\w+)/` \|[^|]+\|([^|]+)\|$", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
MAY_IMPORT = {package: set(re.findall(r"`(\w+)`", allowed)) for package, allowed in _ROWS}
PACKAGES = sorted(marker.parent.name for marker in ROOT.glob("*/py.typed"))


def imported_packages(path):
    """The top-level packages of ours that a file imports, anywhere in it."""
    folders = ["countyline", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            base = folders[: len(folders) + 1 - node.level] if node.level else []
            names = [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
        else:
            names = [alias.name.split(".") for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (name[1] for name in names if name[0] == "countyline")


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_run_one_way(package):
    found = {name for path in (ROOT / package).rglob("*.py") for name in imported_packages(path)}
    assert found - {package} == MAY_IMPORT[package]
    order = list(MAY_IMPORT)
    assert all(order.index(name) < order.index(package) for name in MAY_IMPORT[package])


def test_every_source_folder_ships():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.py")}
    assert sorted(listed) == sorted(".".join(("countyline", *folder.parts)) for folder in folders)


@pytest.mark.parametrize("package", PACKAGES)
def test_the_public_names_are_those_that_the_docs_promise(package):
    module = importlib.import_module(f"countyline.{package}")
    row = re.search(rf"^\| `countyline.{package}` \|(.+)\|$", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    promised = re.findall(r"`(\w+)`", row[1]) if row else []
    assert sorted(getattr(module, "__all__", ())) == sorted(promised)
    assert all(hasattr(module, name) for name in promised)


def test_no_code_depends_on_a_party():
    families = {party.family for party in list_parties()}
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        texts = (node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant))
        assert not [text for text in texts if isinstance(text, str) and text.lower().split("-")[0] in families], path
