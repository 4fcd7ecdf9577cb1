"""The examples in the README, the manual and the docstrings run."""

import doctest
import importlib
import pkgutil
import re
import textwrap
from pathlib import Path

import numpy as np
import pylops
import pytest
import scipy.ndimage

import pylops_zoeppritz as pz

ROOT = Path(__file__).parent.parent
NAMES = {"np": np, "pylops": pylops, "pz": pz, "scipy": scipy}
MODULES = [module.name for module in pkgutil.walk_packages(pz.__path__, "pylops_zoeppritz.")]


def readme_examples():
    return re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)


def test_the_readme_pipeline_improves_the_model():
    names = {}
    exec(readme_examples()[0], names)
    true, m0, model = names["true"], names["m0"], names["x"].reshape(-1, 3)
    assert np.abs(model / true - 1).mean() < 0.75 * np.abs(m0 / true - 1).mean()


@pytest.mark.filterwarnings("ignore:The stacks differ in their traces", "ignore:.*has no shear log")
def test_the_readme_field_maps_the_gas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(readme_examples()[1], names)
    true, found = names["project"].gas_thickness, names["pay"].mean
    assert np.abs(found - true).sum() < 0.3 * true.sum()
    assert (tmp_path / "gas.png").exists()


def test_the_home_page_has_the_examples_and_the_figures_of_the_readme():
    readme, home = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/index.rst"))
    listings = re.findall(r"code-block:: python\n\n((?:   .*\n|\n)*)", home)
    assert [textwrap.dedent(code).rstrip() + "\n" for code in listings] == readme_examples()
    ours, theirs = (re.findall(r"\| ?(\d+\.\d+)", text) for text in (home, readme))
    assert ours
    assert ours == theirs


@pytest.mark.parametrize("name", [name for name in MODULES if "_kernels" not in name])
def test_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testmod(importlib.import_module(name), extraglobs=NAMES).failed


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.rst")), ids=lambda page: page.name)
def test_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), False, extraglobs=NAMES, encoding="utf-8").failed
