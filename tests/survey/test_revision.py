"""A revision of the answer is the same in memory and in a survey, and all else follows it."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import read_realizations
from tests.support.surveys import watch_chunks

THETA, TIME = [8, 22, 37], 1 + 0.004 * np.arange(120)
WAV = (1 - 2 * (u := (np.pi * 0.11 * np.arange(-15, 16)) ** 2)) * np.exp(-u)


@pytest.fixture(scope="module")
def field():
    rng, rocks = np.random.default_rng(0), np.array([[2800, 1300, 2.35], [2500, 1550, 2.1]])
    labels = np.repeat(np.arange(12) % 2, [14, 5, 12, 7, 15, 6, 11, 9, 13, 5, 15, 8])
    earth = rocks[labels] * np.exp(0.01 * rng.normal(size=(120, 3)))
    data = (pz.PrestackModelling(WAV, THETA, nt0=120) @ earth)[:, :, None]
    data = data + 0.01 * rng.normal(size=(120, 3, 12))
    data[:9, 2], data[:, :, 7] = 0, 0
    lines = np.divmod(np.arange(12), 4)
    stacks = pz.Stacks(data, np.array(THETA), TIME, 0.004, *lines, *(50.0 * n + 1 for n in lines))
    wells = {"a": (1, 1, earth)}
    return pz.calibrate(stacks, wells, labels={"a": labels}, names=["shale", "sand"])


def stiffer(places, names, blocks):
    """It needs all the traces, and gives another answer if it is applied twice."""
    factor = 1 + sum(len(block.traces) for block in blocks.read()) / 600

    def revise(block):
        draws = block.draws.copy()
        draws[:, :8] = np.where(places.crossline[block.traces] > 1, 1 - draws[:, :8], draws[:, :8])
        return block._replace(
            model=block.model * factor ** (TIME > 1.2)[:, None, None], draws=draws
        )

    return revise


@pytest.mark.parametrize("lateral", [None, "dip"])
def test_a_resumed_survey_is_revised_once_and_as_memory_is(field, lateral, tmp_path, monkeypatch):
    options = {"lateral": lateral, "window": (1.04, 1.4), "gain": np.full((3, 12), 1.1)}
    monkeypatch.setattr(pz.Field, "_revisions", lambda *_: [])
    plain = field.invert(**options)
    monkeypatch.setattr(pz.Field, "_revisions", lambda *_: [stiffer])
    result = field.invert(**options)
    inside = ((TIME > 1.2) & (TIME < 1.401))[:, None] & (np.arange(12) != 7)
    np.testing.assert_allclose(result.vp / plain.vp, np.where(inside, 1.02, 1))
    modelling = pz.PrestackModelling(field.wav, THETA, nt0=120, spatdims=12, post_critical="phase")
    np.testing.assert_allclose(result.predicted, modelling @ result.model, atol=1e-9)
    np.testing.assert_allclose(result.predicted + result.residual, field.stacks.data / 1.1, 0, 1e-9)
    drawn = plain.realizations[:, 0] >= 0
    assert np.array_equal(result.realizations < 0, plain.realizations < 0)
    assert np.array_equal(result.facies[:, 1][drawn], result.realizations.mean(axis=1)[drawn])
    assert not np.array_equal(result.facies, plain.facies)

    options |= {"outputs": ["residual", "std"], "chunk_size": 4, "show": False, "threads": 1}

    def interrupt(path):
        if path.parent.name == "revised":
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        watch_chunks(patch, interrupt)
        with pytest.raises(KeyboardInterrupt):
            field.invert_survey(tmp_path, **options)
    folders = set()
    watch_chunks(monkeypatch, lambda path: folders.add(path.parent.name))
    survey = field.invert_survey(tmp_path, **options)
    assert folders == {"revised"}  # No chunk was solved again.

    def read(name):
        return pz.read_stacks({0: survey.paths[name]}).data[:, 0]

    np.testing.assert_allclose(survey.read_model(), result.model, rtol=1e-4)
    np.testing.assert_allclose(read("residual_22"), result.residual[:, 1], atol=1e-4)
    np.testing.assert_allclose(read("facies_1"), result.facies[:, 1], atol=1e-6)
    np.testing.assert_allclose(read("vp_std"), pz.posterior(result).std[:, 0], rtol=1e-3)
    for traces, draws in read_realizations(tmp_path)[1]:
        assert np.array_equal(draws.T, result.realizations[:, :, traces])
