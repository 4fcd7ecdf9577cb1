"""Sphinx settings."""

import os

from numpydoc.xref import DEFAULT_LINKS

import pylops_zoeppritz

project, author = "pylops-zoeppritz", "the pylops-zoeppritz developers"
copyright, release = author, pylops_zoeppritz.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.intersphinx",
    "sphinx.ext.mathjax",
    "sphinx.ext.viewcode",
    "numpydoc",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
]
default_role = "py:obj"
templates_path = ["_templates"]
autodoc_typehints = "none"
numpydoc_show_class_members = False
copybutton_exclude = ".linenos, .gp, .go"  # Prompts and output.
# These would share a file with the functions of the same name on macOS and Windows.
autosummary_filename_map = {
    f"pylops_zoeppritz.{name}": f"pylops_zoeppritz.{name}-class"
    for name in ("Ensemble", "Posterior")
}

# Only these types become links. Some of numpydoc's own would be warnings offline.
TYPES = [name for name in pylops_zoeppritz.__all__ if name[0].isupper()]
TYPES += ["numpy.ndarray", "pylops.LinearOperator", "pyproximal.ProxOperator"]
numpydoc_xref_param_type, numpydoc_xref_ignore = True, "all"
numpydoc_xref_aliases = {word: word for word in DEFAULT_LINKS}
numpydoc_xref_aliases |= {name: f":obj:`{name}`" for name in TYPES}

MANUALS = {
    "numpy": "https://numpy.org/doc/stable/",
    "pylops": "https://pylops.readthedocs.io/en/stable/",
    "pyproximal": "https://pyproximal.readthedocs.io/en/stable/",
}
# A manual that cannot be reached falls back on an empty inventory, which spares a warning.
INVENTORIES = ("empty.inv",) if os.environ.get("PYLOPS_ZOEPPRITZ_OFFLINE") else (None, "empty.inv")
intersphinx_mapping = {name: (address, INVENTORIES) for name, address in MANUALS.items()}
intersphinx_timeout = 5

FOLDERS = ["first_steps", "field_data", "gas", "geology", "pylops", "paper"]
sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "ignore_pattern": r"demo\.py",
    "subsection_order": [*(f"../tutorials/{name}" for name in FOLDERS), "*"],
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "capture_repr": (),
    "remove_config_comments": True,
    "thumbnail_size": (720, 480),
    "doc_module": ("pylops_zoeppritz",),
    "reference_url": {"pylops_zoeppritz": None},
    "backreferences_dir": "generated/backreferences",
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_static_path = ["_static"]
html_css_files = ["gallery.css"]
html_show_sourcelink = False
html_theme_options = {"navigation_with_keys": False, "show_toc_level": 2}
