"""The default wavelets of a tie: how far the logs reshape them, and what stays uncertain."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import mixed_phase
from tests.wells.test_wells import THETA, TIME, WAV

OPTIONS = {"max_shift": 0, "polarity": 1}


def blue_logs(seed):
    """Thin beds, whose reflectivity grows in proportion to frequency."""
    rng = np.random.default_rng(seed)
    return [3.0, 1.5, 2.3] * np.exp(rng.normal(size=(300, 3)) * [0.05, 0.06, 0.02])


def well(seed, gain=1.0, snr=10.0):
    logs = blue_logs(seed)
    clean = gain * (pz.PrestackModelling(WAV, THETA, 300) @ logs)
    noise = np.random.default_rng([seed, 1]).normal(size=clean.shape)
    return clean + noise * clean.std() / np.sqrt(snr), logs


def amplitudes(wav):
    return np.abs(np.fft.rfft(np.reshape(wav, (len(wav), -1)), 256, axis=0))


def error(wav):
    return np.linalg.norm(amplitudes(wav) - amplitudes(WAV), axis=0) / np.linalg.norm(
        amplitudes(WAV)
    )


def test_the_default_takes_the_colour_of_the_reflectivity_out():
    data, logs = well(0)
    default, rotated = (
        pz.tie_well(data, THETA, TIME, logs, wavelet=kind, **OPTIONS)
        for kind in (None, "statistical")
    )
    assert error(default.wav).max() < 0.1 < 0.2 < error(rotated.wav).min()


def test_a_given_wavelet_keeps_its_shape():
    data, logs = well(0)
    wav = mixed_phase.ricker(22)
    tie = pz.tie_well(data, THETA, TIME, logs, wav=wav, max_phase=0, **OPTIONS)
    np.testing.assert_allclose(amplitudes(tie.wav), amplitudes(wav) * tie.scale, atol=1e-9)
    np.testing.assert_allclose(tie.noise.std, tie.stack_noise)


def test_a_phase_that_is_held_stays_zero():
    data, logs = well(0)
    tie = pz.tie_well(data, THETA, TIME, logs, max_phase=0, **OPTIONS)
    np.testing.assert_allclose(tie.wav, tie.wav[::-1], atol=1e-9)
    rotated = pz.tie_well(data, THETA, TIME, logs, wavelet="statistical", max_phase=0, **OPTIONS)
    assert (error(tie.wav) < 0.5 * error(rotated.wav)).all()


def test_short_logs_fall_back_smoothly_on_the_rotated_wavelet():
    (data, logs), moved = well(0), []
    for span in 0.026 * np.array([4.2, 5.1, 7.2, 9.6]):  # Periods of these blue data.
        default, rotated = (
            pz.tie_well(
                data, THETA, TIME, logs, wavelet=kind, window=(1.22, 1.22 + span), **OPTIONS
            )
            for kind in (None, "statistical")
        )
        moved.append(np.linalg.norm(default.wav - rotated.wav) / np.linalg.norm(rotated.wav))
    assert moved[0] < 1e-9 < moved[1] < moved[2] / 3
    assert moved[2] < moved[3]


def test_the_noise_is_that_of_another_well():
    stated, left, met = np.zeros((3, 16))
    for seed in range(16):
        (data, logs), (other, rocks) = well(seed), well(seed + 100)
        tie = pz.tie_well(data, THETA, TIME, logs, window=(1.1, 1.42), **OPTIONS)
        elsewhere = other - pz.PrestackModelling(tie.wav, THETA, 300) @ rocks
        stated[seed], met[seed] = tie.noise.level, elsewhere.std()
        left[seed] = np.sqrt(np.mean(tie.stack_noise**2))
        assert tie.noise_std == pytest.approx(stated[seed], rel=1e-3)
    assert left.mean() < 0.97 * met.mean()
    assert stated.mean() == pytest.approx(met.mean(), rel=0.03)


def test_the_error_of_the_scale_is_that_between_draws_of_noise():
    ties = [
        pz.tie_well(data, THETA, TIME, logs, wav=WAV, max_phase=0, **OPTIONS)
        for data, logs in (well(seed, snr=2) for seed in range(40))
    ]
    stated = np.mean([tie.scale_std for tie in ties])
    assert stated == pytest.approx(np.std([tie.scale.mean() for tie in ties]), rel=0.3)


def test_the_error_of_the_scale_is_at_least_that_of_the_wells_mean():
    gains = [0.85, 1.0, 1.15]
    gathers, logs = zip(*map(well, range(3), gains), strict=True)
    tie = pz.tie_wells(gathers, THETA, TIME, logs, **OPTIONS)[0]
    assert tie.scale_std == pytest.approx(np.std(gains, ddof=1) / np.sqrt(3), rel=0.25)


def test_a_stack_that_one_well_lacks_keeps_its_likeness_to_the_rest():
    """Else the gain of the other well would pass for AVO."""
    (loud, one), (faint, other) = well(1, 1.15, snr=100), well(2, 0.85, snr=100)
    whole, lacking = (
        amplitudes(pz.tie_wells([g, faint], THETA, TIME, [one, other], **OPTIONS)[0].wav)[:, 2]
        for g in (loud, loud * [1, 1, 0])
    )
    assert np.linalg.norm(lacking - whole) < 0.06 * np.linalg.norm(whole)
