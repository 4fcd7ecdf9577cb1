"""Warnings of the usual mistakes in the input, as far as they show without a well."""

from ._warn import examined_traces, warn_of_mistakes

__all__ = ["examined_traces", "warn_of_mistakes"]
