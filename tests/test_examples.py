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


def test_the_readme_example_improves_the_model():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    true, m0, model = names["true"], names["m0"], names["result"].model
    assert np.abs(model / true - 1).mean() < 0.75 * np.abs(m0 / true - 1).mean()


@pytest.mark.parametrize("name", [name for name in MODULES if "_kernels" not in name])
def test_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testmod(importlib.import_module(name), extraglobs=NAMES).failed


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.rst")), ids=lambda page: page.name)
def test_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), False, extraglobs=NAMES, encoding="utf-8").failed
