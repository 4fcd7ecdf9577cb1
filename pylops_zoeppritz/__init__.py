"""Nonlinear pre-stack AVO inversion with the exact Zoeppritz equations, for PyLops."""

import importlib as _importlib
from typing import TYPE_CHECKING

from ._support import DomainError
from ._version import __version__
from .inversion import (
    ConvertedWaves,
    Ensemble,
    FaciesPrior,
    Lateral,
    Noise,
    Posterior,
    Prior,
    Regularization,
    Result,
    Status,
    WeightSearch,
    ensemble,
    invert,
    invert_operator,
    load_result,
    posterior,
    save_result,
    search_weights,
)
from .operators import (
    BoundsMap,
    ImpedanceMap,
    JaxOperator,
    LogMap,
    NonlinearOperator,
    PrestackModelling,
    TorchOperator,
    ZoeppritzReflectivity,
    chain,
    rpp,
    rps,
    stack,
)
from .proximal import TV, Misfit

if TYPE_CHECKING:
    from . import datasets, plot
    from .conditioning import Alignment, OffsetStacks, align_stacks, stack_offsets
    from .field import (
        Contact,
        Contacts,
        Field,
        Thickness,
        blind_test,
        calibrate,
        check_wells,
        estimate_gain,
        load_field,
        thickness,
    )
    from .io import (
        Checkshots,
        Deviation,
        SeismicFiles,
        Stacks,
        Well,
        open_gathers,
        open_stacks,
        read_checkshots,
        read_deviation,
        read_gathers,
        read_horizon,
        read_stacks,
        read_wavelet,
        read_well,
        write_wavelet,
    )
    from .survey import SurveyResult, invert_survey, open_survey
    from .wells import (
        Background,
        Tie,
        TimeLogs,
        WellReport,
        along_well,
        clean_logs,
        logs_to_time,
        statistical_wavelets,
        tie_well,
        tie_wells,
    )
else:
    # The layers above inversion load on first use. The lowest that has a name is its home.
    _LAZY_LAYERS = ("conditioning", "io", "wells", "survey", "field", "datasets", "plot")

    def __getattr__(name: str) -> object:
        if name in _LAZY_LAYERS:
            return _importlib.import_module(f".{name}", __name__)
        if name in __all__:
            for layer in map(__getattr__, _LAZY_LAYERS):
                if hasattr(layer, name):
                    return globals().setdefault(name, getattr(layer, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})


__all__ = [
    "TV",
    "Alignment",
    "Background",
    "BoundsMap",
    "Checkshots",
    "Contact",
    "Contacts",
    "ConvertedWaves",
    "Deviation",
    "DomainError",
    "Ensemble",
    "FaciesPrior",
    "Field",
    "ImpedanceMap",
    "JaxOperator",
    "Lateral",
    "LogMap",
    "Misfit",
    "Noise",
    "NonlinearOperator",
    "OffsetStacks",
    "Posterior",
    "PrestackModelling",
    "Prior",
    "Regularization",
    "Result",
    "SeismicFiles",
    "Stacks",
    "Status",
    "SurveyResult",
    "Thickness",
    "Tie",
    "TimeLogs",
    "TorchOperator",
    "WeightSearch",
    "Well",
    "WellReport",
    "ZoeppritzReflectivity",
    "__version__",
    "align_stacks",
    "along_well",
    "blind_test",
    "calibrate",
    "chain",
    "check_wells",
    "clean_logs",
    "datasets",
    "ensemble",
    "estimate_gain",
    "invert",
    "invert_operator",
    "invert_survey",
    "load_field",
    "load_result",
    "logs_to_time",
    "open_gathers",
    "open_stacks",
    "open_survey",
    "plot",
    "posterior",
    "read_checkshots",
    "read_deviation",
    "read_gathers",
    "read_horizon",
    "read_stacks",
    "read_wavelet",
    "read_well",
    "rpp",
    "rps",
    "save_result",
    "search_weights",
    "stack",
    "stack_offsets",
    "statistical_wavelets",
    "thickness",
    "tie_well",
    "tie_wells",
    "write_wavelet",
]
