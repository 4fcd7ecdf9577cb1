"""Our operators inside JAX and PyTorch, which get their gradients from the Jacobian."""

from functools import cache, partial
from typing import Any

import numpy as np

from .._support import Array, require
from ._nonlinear import NonlinearOperator, Operator, as_nonlinear


class JaxOperator:
    """Make an operator a JAX function, as `pylops.JaxOperator` does a linear one.

    It works under ``jax.jit``, ``jax.grad`` and ``jax.vmap``, and needs the ``jax`` extra.

    Parameters
    ----------
    Op : NonlinearOperator or pylops.LinearOperator

    Notes
    -----
    Call it with a model that is flat or shaped like ``Op.dims``, or a batch of either along a
    first axis. The data come back in the same manner and precision. ``Op`` itself runs on the CPU
    in float64, one model at a time, and JAX reports its errors as its own. There is no forward
    mode, and no second derivative.
    """

    def __init__(self, Op: Operator) -> None:
        require("jax", "jax")
        self.Op = as_nonlinear("Op", Op)

    def __call__(self, x: Any) -> Any:
        """Apply the operator to a model, or to a batch."""
        jax = require("jax", "jax")
        x = jax.numpy.asarray(x)
        x = x.astype(jax.numpy.result_type(x, float))
        shape = _data_shape(self.Op, x.shape, jax.numpy.iscomplexobj(x))

        def on_host(function: Any, shape: tuple[int, ...], *arrays: Any) -> Any:
            result = jax.ShapeDtypeStruct(shape, arrays[0].dtype)

            def call(*values: Any) -> Array:
                found = function(self.Op, *(np.asarray(value, float) for value in values))
                return found.reshape(shape).astype(result.dtype)

            return jax.pure_callback(call, result, *arrays, vmap_method="sequential")

        apply = jax.custom_vjp(lambda model: on_host(_predict, shape, model))
        apply.defvjp(
            lambda model: (apply(model), model),
            lambda model, slope: (on_host(_pull_back, model.shape, model, slope),),
        )
        return apply(x)


class TorchOperator:
    """Make an operator a PyTorch function, as `pylops.TorchOperator` does a linear one.

    It needs the ``torch`` extra.

    Parameters
    ----------
    Op : NonlinearOperator or pylops.LinearOperator
    batch : bool, optional
        Whether the first axis counts models. By default the input's shape tells.
    flatten : bool, optional
        Whether each model is flat, or shaped like ``Op.dims``. By default its shape tells.

    Notes
    -----
    ``Op`` itself runs on the CPU in float64, one model at a time. There is no second derivative,
    and the transforms of ``torch.func`` do not apply.
    """

    def __init__(
        self, Op: Operator, *, batch: bool | None = None, flatten: bool | None = None
    ) -> None:
        require("torch", "torch")
        self.Op, self.batch, self.flatten = as_nonlinear("Op", Op), batch, flatten

    def apply(self, x: Any) -> Any:
        """Apply the operator. Calling it does the same.

        Parameters
        ----------
        x : torch.Tensor
            A model, flat or shaped like ``Op.dims``, or a batch of either along a first axis.

        Returns
        -------
        torch.Tensor
            The data, flat or shaped like ``Op.dimsd``, with the precision and device of ``x``.
        """
        torch = require("torch", "torch")
        x = torch.as_tensor(x)
        shape = _data_shape(self.Op, tuple(x.shape), x.is_complex(), self.batch, self.flatten)
        functions = partial(_predict, self.Op), partial(_pull_back, self.Op)
        flat = x.to(torch.result_type(x, 1.0)).reshape(-1)
        return _torch_function().apply(*functions, flat).reshape(shape)

    __call__ = apply


@cache
def _torch_function() -> Any:
    """Build the class on first use, since its base needs PyTorch."""
    torch = require("torch", "torch")

    class OnHost(torch.autograd.Function):  # type: ignore[name-defined]
        @staticmethod
        def forward(ctx: Any, function: Any, pull_back: Any, *tensors: Any) -> Any:
            ctx.pull_back = pull_back
            ctx.save_for_backward(*tensors)
            arrays = (tensor.detach().cpu().double().numpy() for tensor in tensors)
            return torch.from_numpy(function(*arrays)).to(tensors[0])

        @staticmethod
        def backward(ctx: Any, slope: Any) -> Any:
            if ctx.pull_back is None:
                raise NotImplementedError("TorchOperator has no second derivative.")
            # As a step of the graph, so that differentiating it raises, and does not give zero.
            return None, None, OnHost.apply(ctx.pull_back, None, *ctx.saved_tensors, slope)

    return OnHost


def _data_shape(
    operator: NonlinearOperator,
    shape: tuple[int, ...],
    is_complex: bool,
    batch: bool | None = None,
    flatten: bool | None = None,
) -> tuple[int, ...]:
    """Check an input, and return the shape of its output."""
    if is_complex:
        raise TypeError("x is complex. Pass a real model.")
    shaped, flat = (operator.dims, operator.dimsd), (operator.shape[1:], operator.shape[:1])
    layouts = [shaped, flat] if flatten is None else [flat if flatten else shaped]
    for leading in (0, 1) if batch is None else (int(batch),):
        for dims, dimsd in layouts:
            if shape[leading:] == dims:
                return (*shape[:leading], *dimsd)
    models = " or ".join(str(dims) for dims, _ in layouts)
    axis = {None: "with or without", True: "after", False: "without"}[batch]
    raise ValueError(f"x has shape {shape}. Pass {models}, {axis} a first axis for the batch.")


def _predict(operator: NonlinearOperator, models: Array) -> Array:
    """Return the data of each model, all flat."""
    return np.ravel([operator(model) for model in models.reshape(-1, operator.shape[1])])


def _pull_back(operator: NonlinearOperator, models: Array, slopes: Array) -> Array:
    """Turn a gradient by the data of each model into one by the models, all flat."""
    ndata, nmodel = operator.shape
    pairs = zip(models.reshape(-1, nmodel), slopes.reshape(-1, ndata), strict=True)
    return np.ravel([operator.jacobian(model).rmatvec(slope) for model, slope in pairs])
