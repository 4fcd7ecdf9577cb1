"""Preparing seismic data for an inversion."""

from ._alignment import Alignment, align_stacks, check_alignment

__all__ = ["Alignment", "align_stacks", "check_alignment"]
