"""Compiled kernels: arrays in, arrays out, no validation, no PyLops.

Time is the last axis here, so that every inner loop runs over contiguous
samples. A trace's model is ``(3, nt)`` and its data are ``(nchannels, nt)``.
"""
