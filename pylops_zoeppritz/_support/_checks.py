"""Checks of arguments and of optional dependencies, shared by every public function."""

import importlib
import inspect
import numbers
import warnings
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

PARAMETERS = ("vp", "vs", "rho")
LAS_NULL = -999.25  # What LAS files, and many SEG-Y files, put in a gap.


class DomainError(ValueError):
    """A model lies outside the domain of an operator.

    Raise it from your own `NonlinearOperator`, and `Misfit` returns infinity.
    """


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the caller's line, however deep in the package we are."""
    package = str(Path(__file__).parent.parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def require(module: str, extra: str) -> Any:
    """Import an optional module, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}, from the {extra!r} extra of pylops-zoeppritz. "
            f"Run pip install '.[{extra}]' in its folder, or pip install {package}."
        ) from error


def first(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    """Return the index of the first true element."""
    return tuple(int(i) for i in np.unravel_index(np.argmax(mask), np.shape(mask)))


def element(name: str, index: tuple[int | str, ...]) -> str:
    """Name an element of an argument for a message, as in ``m0[3, 1]``."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def real_array(name: str, value: ArrayLike) -> NDArray[Any]:
    """Return an array of real numbers, without copying or converting one."""
    if np.ma.is_masked(value):
        where = element(name, first(np.ma.getmaskarray(np.ma.asarray(value))))
        raise ValueError(f"{where} is masked. Fill the masked values first.")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length. Pass a regular array.") from error
    if array.dtype.kind == "O" and not array.ndim:
        hint = ", such as that of its at method" if hasattr(value, "at") else ""
        raise ValueError(f"{name} is a {type(value).__name__}. Pass an array{hint}.")
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name} holds {array.dtype} values. Pass an array of real numbers.")
    return array


def check_finite(name: str, array: NDArray[Any], remedy: str = "Replace it with a number.") -> None:
    finite = np.isfinite(array)
    if not finite.all():
        index = first(~finite)
        raise ValueError(f"{element(name, index)} is {array[index]}. {remedy}")


def finite_array(name: str, value: ArrayLike) -> Array:
    """Return a float64 copy that holds no NaN or infinity."""
    array = real_array(name, value).astype(np.float64)
    check_finite(name, array)
    return array


def check_not_negative(name: str, array: NDArray[Any]) -> None:
    if (array < 0).any():
        index = first(array < 0)
        raise ValueError(f"{element(name, index)} is {array[index]:g}. Use zero or more.")


def three_weights(name: str, value: ArrayLike) -> Array:
    """Return a weight for each of vp, vs and rho, given one or three."""
    weights = finite_array(name, value)
    if weights.shape not in ((), (3,)):
        raise ValueError(
            f"{name} has shape {weights.shape}. Give one value, or three for vp, vs and rho."
        )
    check_not_negative(name, weights)
    return np.full(3, weights)


def positive_number(name: str, value: Any, *, or_zero: bool = False) -> float:
    array = np.asarray(value)
    if array.size == 1 and array.dtype.kind in "fiu":
        number = float(array.item())
        if np.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    least = "of zero or more" if or_zero else "above zero"
    raise ValueError(f"{name} is {value!r}. Give one finite number {least}.")


def probability_level(level: Any) -> float:
    if positive_number("level", level) >= 1:
        raise ValueError(f"level is {level!r}. Give a share between 0 and 1, such as 0.9.")
    return float(level)


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} is {value!r}. Give an integer of at least {least}.")
    return int(value)


def shape_tuple(name: str, value: Any) -> tuple[int, ...]:
    """Return a shape, given one, a single length, or None for no axes."""
    if value is None:
        return ()
    return tuple(whole_number(name, n, 1) for n in (value if np.iterable(value) else [value]))


def model_dims(dims: Any) -> tuple[int, ...]:
    """Return ``dims``, which must be the shape of a model."""
    shape = shape_tuple("dims", dims)
    if shape[1:2] != (3,):
        raise ValueError(f"dims is {shape}. Use (nt0, 3, *spatdims), time first.")
    return shape


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} is {value!r}. Choose from {', '.join(map(repr, choices))}.")


def check_media(media: Any, place: Callable[[int, tuple[int, ...]], str]) -> None:
    """Require physical vp, vs and rho. ``place`` names an element of the first, second or third."""
    vp, vs, rho = media

    def refuse(which: int, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            value = media[which][first(bad)]
            if value == LAS_NULL:
                problem = "the null value of a log. Fill or cut the gap."
            raise DomainError(f"{place(which, first(bad))} is {value:g}, {problem}")

    for which, values in enumerate(media):
        usable = np.abs(values) < np.float64(1e99)  # False for NaN too.
        refuse(which, ~usable, "not a usable number. Fill or cut the gap.")
    physical = "Pass physical values, not logarithms or contrasts."
    refuse(0, vp <= 0, f"but vp must be positive. {physical}")
    refuse(1, vs < 0, f"but vs must be positive, or zero in a fluid. {physical}")
    refuse(2, rho <= 0, f"but rho must be positive. {physical}")
    refuse(
        1, vs >= vp, "not below vp. Use the order vp, vs, rho, and one unit for both velocities."
    )


def check_model(name: str, model: NDArray[Any]) -> None:
    """Require a physical, time-first model."""
    check_not_logarithmic(name, model)
    try:
        check_media(
            model.swapaxes(0, 1),
            lambda k, at: f"{element(name, (at[0], k, *at[1:]))} ({PARAMETERS[k]})",
        )
    except DomainError as error:
        if not _looks_swapped(model):
            raise
        raise DomainError(
            f"{name} seems to have vs and density swapped. The columns are vp, vs, rho: pass "
            f"{name}[:, [0, 2, 1]] if so. As it is, {str(error).split('. ')[0]}."
        ) from None


def _looks_swapped(model: NDArray[Any]) -> bool:
    """Tell whether the second column could be a density, and the third is a vs and no density."""
    vp, rho, vs = model[:, 0], model[:, 1], model[:, 2]
    for water in (1.0, 1000.0):  # In g/cm3 and in kg/m3.
        if ((rho > 0.9 * water) & (rho < 3.5 * water) & (vs >= 0) & (vs < vp)).all():
            return bool(0.05 * water < np.quantile(vs, 0.75) and np.quantile(vs, 0.25) < water)
    return False


def check_not_logarithmic(name: str, model: NDArray[Any]) -> None:
    """Refuse values that are no rock in any usual unit, though their exponentials are."""
    middle: tuple[Any, ...] = (len(model) // 2, slice(None), *(n // 2 for n in model.shape[2:]))
    if not _is_log_density(model[middle][2]) and model[middle][1] > 0:
        return  # The usual case costs no pass over the model.
    rows = np.moveaxis(model, 1, -1).reshape(-1, 3)
    solid = rows[(rows[:, 1] != 0) & np.isfinite(rows).all(axis=1)]
    if len(solid):
        vp, vs, rho = np.median(solid, axis=0)
        # The logarithm of km/s is small; that of m/s or ft/s brings vs near vp.
        # A second column above ln(5 km/s) is rather a density in the place of vs.
        of_km, of_m = 0.3 < vp < 2.1 and vs < 1.6, 6.9 < vp < 10.2 and vs > 0.68 * vp
        if _is_log_density(rho) and (of_km or of_m):
            raise ValueError(
                f"{name} looks logarithmic: its median vp, vs and rho are {vp:.3g}, {vs:.3g} and "
                f"{rho:.3g}. Unlike PyLops, we take physical values: pass np.exp({name})."
            )


def _is_log_density(rho: float) -> bool:
    return bool(0.3 < rho < 1.15 or 7.2 < rho < 8.1)  # Of g/cm3, and of kg/m3.


def model_array(name: str, value: ArrayLike) -> NDArray[Any]:
    """Return a physical model of shape ``(nt0, 3, *spatdims)``, not copied."""
    model = real_array(name, value)
    if model.ndim < 2 or model.shape[1] != 3 or model.size == 0:
        hint = " It looks transposed: move the axes." if 3 in model.shape else ""
        raise ValueError(
            f"{name} has shape {model.shape}. A model is (nt0, 3, *spatdims): "
            f"time first, then vp, vs and rho.{hint}"
        )
    check_model(name, model)
    return model


def like_model(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """Give three values, a profile or a whole model the axes of a model of ``shape``."""
    array = real_array(name, value)
    if array.shape == (3,):
        array = array[None]
    elif array.shape not in (shape[:2], shape):
        raise ValueError(
            f"{name} has shape {array.shape}. Give three values for vp, vs and rho, "
            f"a profile of {shape[:2]}, or a whole model of {shape}."
        )
    return array.reshape(array.shape + (1,) * (len(shape) - array.ndim))


def bound_arrays(bounds: Any, shape: tuple[int, ...]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return ordered lower and upper bounds that broadcast to a model of ``shape``."""
    if not isinstance(bounds, list | tuple | np.ndarray) or len(bounds) != 2:
        raise ValueError(
            "bounds must be (lower, upper), each three values for vp, vs and rho, or a whole model."
        )
    lower, upper = (like_model(f"bounds[{k}]", bounds[k], shape) for k in range(2))
    wrong = ~(lower <= upper)
    if wrong.any():
        at = first(wrong)
        low, high = (np.broadcast_to(limit, wrong.shape)[at] for limit in (lower, upper))
        raise ValueError(
            f"bounds on {PARAMETERS[at[1]]} at sample {at[0]} run from {low:g} to {high:g}. "
            "Pass (lower, upper), in that order and without NaN."
        )
    return lower, upper
