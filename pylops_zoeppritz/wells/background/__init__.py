"""The smooth model between the wells."""

from ._background import (
    Background,
    background_arguments,
    background_loader,
    background_points,
    with_wells,
)
