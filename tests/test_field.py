"""The field workflow, from the raw files."""

import numpy as np
from problems import poseidon, volve

import pylops_zoeppritz as pz


def test_volve_reaches_the_papers_field_figures(public):
    p = volve(public)
    search = pz.search_weights(*p.args, p.tie.logs, regularization=p.prior)
    assert p.tie.correlation >= 0.88
    assert p.tie.polarity == 1
    for result in (pz.invert(*p.args), search.result):
        assert p.score(result.model).mean() >= 0.88
        assert result.fit >= 0.93


def test_poseidon_has_reversed_polarity_and_inverts(public):
    p = poseidon(public)
    result = pz.invert(p.stacks.cube(), *p.args[1:], regularization=p.prior)
    assert p.tie.polarity == -1
    assert np.all(result.converged)
    assert p.score(result.model[:, :, 2, 3]).mean() > p.score(p.m0).mean()
