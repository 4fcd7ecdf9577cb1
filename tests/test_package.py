"""The shape of the package: its layers, and its public names."""

import ast
import os
import pickle
import re
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.inversion import Options
from tests.support.programs import LEAN

PACKAGE = Path(pz.__file__).parent
LAYERS = [
    "_kernels",
    "_support",
    "operators",
    "proximal",
    "inversion",
    "conditioning",
    "io",
    "wells",
    "survey",
    "field",
    "datasets",
    "plot",
]


def python(code, **environment):
    command, environment = [sys.executable, "-c", LEAN + code], os.environ | environment
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def run(code):
    done = python(code)
    assert done.returncode == 0, done.stderr


@cache
def parsed(path):
    return ast.parse(path.read_text("utf-8"))


def imports(layer):
    """Yield each file of a layer, with each module of ours that it imports, as a path of names."""
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(parsed(path)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "pylops_zoeppritz" not in ast.unparse(node), f"{path}: use a relative import"
            if getattr(node, "level", 0):
                folder = path.relative_to(PACKAGE).parts[: -node.level]
                yield path, (*folder, *(node.module or node.names[0].name).split("."))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert [(path, target) for path, target in imports(layer) if target[0] in above] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_other_layers_are_entered_through_their_init(layer):
    assert [(path, to) for path, to in imports(layer) if to[0] != layer and len(to) > 1] == []


def test_a_survey_reads_no_private_attribute_of_another_layer():
    for path in (PACKAGE / "survey").glob("*.py"):
        nodes = ast.walk(parsed(path))
        private = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[^_]", n.attr)]
        others = {ast.unparse(node) for node in private if ast.unparse(node.value) != "self"}
        assert others <= {"survey._run"}, path  # That of the layer's own SurveyResult.


def test_no_import_waits_inside_a_function_to_hide_a_cycle():
    for path in PACKAGE.glob("*/**/*.py"):
        assert not re.search(r"^ +from \.", path.read_text("utf-8"), re.MULTILINE), path


def test_no_two_types_share_a_name():
    """An alias may be repeated if it means the same. A leading underscore makes no new name."""
    meanings = defaultdict(set)
    for path in PACKAGE.rglob("*.py"):
        module = parsed(path)
        for node in ast.walk(module):
            if isinstance(node, ast.ClassDef):
                meanings[node.name.lstrip("_")].add(f"{path}:{node.lineno}")
        for node in (n for n in module.body if isinstance(n, ast.Assign | ast.AnnAssign)):
            alias = re.fullmatch(r"_?([A-Z][a-z]\w*)(?:: \w+)? = (.*)", ast.unparse(node))
            if alias:
                meanings[alias[1]].add(alias[2])
    assert {name: found for name, found in meanings.items() if len(found) > 1} == {}


def test_the_options_have_the_defaults_of_the_functions_that_take_them():
    for function in (pz.invert, pz.invert_operator):
        for name, default in function.__kwdefaults__.items():
            assert getattr(Options(), name) == default


def test_the_reference_lists_exactly_the_public_names():
    page = (Path(__file__).parent.parent / "docs/api.rst").read_text("utf-8")
    public = set(pz.__all__) - {"plot", "datasets", "__version__"}
    public |= {
        f"{name}.{item}" for name in ("plot", "datasets") for item in getattr(pz, name).__all__
    }
    assert set(re.findall(r"^   ([\w.]+)$", page, re.MULTILINE)) == public
    modules = {path.stem for path in PACKAGE.glob("[a-z]*/[a-z]*.py")}
    assert not modules


def test_importing_needs_no_extra():
    blocked = dict.fromkeys(["matplotlib", "pooch", "dask", "distributed", "xarray"])
    # SciPy trips over a blocked jax or torch, so these two are blocked after it.
    run(f"""
import sys
sys.modules.update({blocked})
import pylops, scipy.stats
sys.modules.update(jax=None, torch=None)
from pylops_zoeppritz import *
""")


def test_the_plugin_loads_no_layer_above_inversion_until_one_is_used():
    above = [f"pylops_zoeppritz.{name}" for name in LAYERS[LAYERS.index("inversion") + 1 :]]
    run(f"""
import pickle, sys, pylops_zoeppritz as pz
above, theta, wav = {{"segyio", *{above}}}, [8, 22, 37], [-0.5, 1, -0.5]
assert set(pz.__all__) <= set(dir(pz)) and not hasattr(pz, "calibrated")
assert not above & set(sys.modules)
true = pz.datasets.layered_earth(40)
pz.invert(pz.PrestackModelling(wav, theta, 40) @ true, theta, wav, true)
assert above & set(sys.modules) == {{"pylops_zoeppritz.datasets"}}
assert pickle.loads({pickle.dumps(pz.Field)}) is pz.Field
""")


def test_a_name_that_loads_on_first_use_is_the_one_that_type_checkers_see():
    tree, seen = parsed(PACKAGE / "__init__.py"), {}
    for node in ast.walk(tree):
        if getattr(node, "level", 0):
            exec(ast.unparse(node), {"__package__": pz.__name__}, seen)
    assert seen == {name: getattr(pz, name) for name in pz.__all__}


def test_a_disabled_compiler_is_named():
    code = "import pylops_zoeppritz as pz; pz.rpp(3, 1.5, 2.2, 3.2, 1.7, 2.3, 10)"
    assert "NUMBA_DISABLE_JIT is set" in python(code, NUMBA_DISABLE_JIT="1").stderr
