"""The examples in the README, the manual and the docstrings run."""

import doctest
import importlib
import pkgutil
import re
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
    true, m0 = names["true"], names["m0"]
    for model in (names["x"].reshape(-1, 3), names["result"].model):
        assert np.abs(model / true - 1).mean() < 0.75 * np.abs(m0 / true - 1).mean()
    # An estimated noise also allows for errors of the model, which adds about a fifth here.
    np.testing.assert_allclose(names["result"].noise.std, 1.2 * 0.005, rtol=0.1)
    assert 0.8 < np.mean((names["lower"] < true) & (true < names["upper"])) < 0.99


@pytest.mark.filterwarnings("ignore:The stacks differ in their traces|.*(no shear log|few samples)")
def test_the_readme_field_ends_with_the_oil_in_place(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(readme_examples()[1], names)
    project, oil = names["project"], names["oil"]
    assert oil.range[1] == pytest.approx(project.oil_pore_volume / 1.2, rel=0.25)
    assert np.corrcoef(oil.mean, project.oil_thickness)[0, 1] > 0.8
    assert "P90" in capsys.readouterr().out


def test_the_home_page_shows_the_whole_examples_of_the_readme():
    readme, home = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/index.rst"))
    ends = re.findall(r":start-at: (.*)\n +:end-at: (.*)", home)
    shown = [re.search(f"(?s){re.escape(a)}.*?{re.escape(b)}.*?\n", readme)[0] for a, b in ends]
    assert shown == readme_examples()


@pytest.mark.parametrize("name", [name for name in MODULES if "_kernels" not in name])
def test_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testmod(importlib.import_module(name), extraglobs=NAMES).failed


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.rst")), ids=lambda page: page.name)
def test_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), False, extraglobs=NAMES, encoding="utf-8").failed
