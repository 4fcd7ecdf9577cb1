"""The field workflow, from the raw files."""

import numpy as np
import pytest
from problems import poseidon, rms_error, volve

import pylops_zoeppritz as pz


def test_volve_reaches_the_papers_field_figures(public):
    p = volve(public)
    with pytest.warns(UserWarning, match="vs is further from its log"):
        search = pz.search_weights(
            *p.args, p.tie.logs, regularization=p.prior, measure="correlation"
        )
    assert p.tie.correlation >= 0.88
    assert p.tie.polarity == 1
    assert search.result.fit >= 0.93
    for result in (pz.invert(*p.args), search.result):
        assert p.score(result.model).mean() >= 0.88


def test_the_default_search_comes_nearer_every_log(public):
    p = volve(public)
    search = pz.search_weights(*p.args, p.tie.logs, regularization=p.prior)
    before, after = (
        rms_error(m[p.tie.used], p.tie.logs[p.tie.used]) for m in (p.m0, search.result.model)
    )
    np.testing.assert_allclose(search.error[search.best], after)
    assert (after < 0.8 * before).all()
    assert search.result.model[:, 1].min() > 0.9 * np.nanmin(p.tie.logs[:, 1])


def test_poseidon_has_reversed_polarity_and_inverts(public):
    p = poseidon(public)
    result = pz.invert(p.stacks.cube(), *p.args[1:], regularization=p.prior)
    assert p.tie.polarity == -1
    assert np.all(result.converged)
    assert p.score(result.model[:, :, 2, 3]).mean() > p.score(p.m0).mean()
