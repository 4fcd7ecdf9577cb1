"""A survey warns of mistakes as `invert` does, and once."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.surveys import run, write_survey


def test_a_survey_of_many_chunks_gives_the_warnings_of_invert_once(tmp_path):
    s = write_survey(tmp_path, nt0=240)
    s.data[:, 2] = np.roll(s.data[:, 2], 4, axis=0)
    s.write(s.data)
    s.wav, swapped = 30 * s.wav, s.profile[:, [0, 2, 1]]
    with pytest.warns(UserWarning, match="swapped|scale|align") as in_memory:
        pz.invert(s.data, s.theta, s.wav, swapped, snr=10, niter=0)
    with pytest.warns(UserWarning, match="swapped|scale|align") as on_disk:
        run(s, swapped, snr=10, niter=0, chunk_size=7)
    assert len(on_disk) == 3
    assert [str(w.message) for w in on_disk] == [str(w.message) for w in in_memory]


def test_a_survey_that_aligns_its_stacks_is_not_told_to(tmp_path, recwarn):
    s = write_survey(tmp_path, nt0=240)
    s.data[:, 2] = np.roll(s.data[:, 2], 4, axis=0)
    s.write(s.data)
    run(s, snr=10, niter=0, align=True)
    assert not [w for w in recwarn if w.category is UserWarning]
