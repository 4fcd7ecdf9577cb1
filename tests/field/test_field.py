"""The field workflow, from the raw files."""

import re
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import segyio
from pylops.utils.wavelets import ricker

import pylops_zoeppritz as pz
from tests.support.problems import poseidon, rms_error, volve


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


def manual_listing():
    page = (Path(__file__).parents[2] / "docs" / "parts.rst").read_text("utf-8")
    block = re.search(r"code-block:: python\n\n((?: .*\n|\n)+)", page)[1]
    return textwrap.dedent(block).strip()


def test_the_manuals_job_is_short_and_needs_no_numpy():
    code = manual_listing()
    lines = code.splitlines()
    assert len(lines) <= 25
    assert max(map(len, lines)) <= 100
    assert [line for line in lines if "import" in line] == ["import pylops_zoeppritz as pz"]
    assert not re.search(r"\bnp\b|numpy|;", code)


def test_the_manuals_job_gives_checked_volumes(public, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plt.close("all")
    names = {}
    exec(manual_listing(), names)
    figures = [plt.figure(number) for number in plt.get_fignums()]
    plt.close("all")

    vp, vs, rho, impedance, ratio = (
        segyio.tools.cube(f"inverted/{name}.sgy")
        for name in ("vp", "vs", "rho", "p_impedance", "vp_vs")
    )
    assert impedance.shape == (11, 11, 101)
    np.testing.assert_allclose(impedance, vp * rho, rtol=1e-6)
    np.testing.assert_allclose(ratio, vp / vs, rtol=1e-6)

    # The files themselves, and not only the report, must come nearer to the unfiltered logs.
    tie, report = names["tie"], names["report"]
    logged = tie.used & ~np.isnan(tie.logs[:, 1])
    log, start = tie.logs[logged].T, names["start"].at()[logged].T
    for volume, of in [(impedance, lambda m: m[0] * m[2]), (ratio, lambda m: m[0] / m[1])]:
        error = np.linalg.norm(volume[2, 3, logged] - of(log))
        assert error < 0.9 * np.linalg.norm(of(start) - of(log))
    assert report.problems == []
    assert (report.error[0, :2] < 0.9 * report.start_error[0, :2]).all()
    assert str(report) in capsys.readouterr().out

    assert len(figures) == 5
    assert all(ax.has_data() for figure in figures for ax in figure.axes)


def test_a_result_of_a_field_is_checked_with_its_own_times_and_lines():
    earth, time = pz.datasets.layered_earth(200, 12), 1 + np.arange(200) * 0.002
    theta, lines = np.array([8, 22, 37]), np.arange(12)
    data = pz.PrestackModelling(ricker(time[:31] - 1, 30)[0], theta, 200, 12) @ earth
    # Crossline 2 is the last trace but two, so counting from 0 would find another.
    stacks = pz.Stacks(data, theta, time, 0.002, 0 * lines, lines[::-1], 25.0 * lines, 0.0 * lines)
    field = pz.calibrate(stacks, {"A": (0, 2, earth[..., 9]), "B": (0, 10, earth[..., 1])})
    result = field.invert()
    told = pz.check_wells(result, field.ties, time, traces={"A": 9, "B": 1})
    assert np.array_equal(pz.check_wells(result, field.wells).error, told.error)
    with pytest.raises(TypeError, match="Pass time"):
        pz.check_wells(pz.invert(data[..., 9], theta, field.wav, earth[..., 9]), earth[..., 9])
