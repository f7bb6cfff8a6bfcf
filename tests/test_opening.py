"""The user's own opening of a kicked map."""

import pickle

import numpy as np
import pytest

import flooding
from flooding import KickedMap, StandardMap
from flooding.maps import designed

GRID = (np.arange(1000) + 0.5) / 1000


@pytest.mark.parametrize(
    "opening", [("p", 0.35, 0.6), ("p", -0.65, -0.4), ("q", -0.1, 0.2), ["q", 2.75, 3]]
)
def test_the_middle_opening_is_the_strip_and_the_others_enclose_it(opening):
    system, (name, low, high) = StandardMap(40, opening=opening), opening
    kept, uncut = np.roll(system.openings(GRID, GRID - 0.5), "qp".index(name), axis=1).swapaxes(
        0, 1
    )
    along = GRID if name == "q" else GRID - 0.5
    assert uncut.all() and np.array_equal(kept[1], (along - low) % 1 > high - low)
    assert (np.diff(kept, axis=0) >= 0).all() and (np.diff(kept.sum(axis=1)) > 0).all()
    assert not kept[2].all() and np.all(system.openings(*system.island.border)[0])


def test_rates_are_the_decay_through_the_strip():
    system = StandardMap(29, opening=("p", 0.36, 0.6))
    rates = []
    for phase in (np.arange(60) + 0.5) / 60:
        p, q = system.momenta_at(phase), system.positions_at(phase)
        waves = np.exp(2j * np.pi * 29 * np.outer(q, p[(p < 0.36) & (p > -0.4)])) / np.sqrt(29)
        values, vectors = np.linalg.eig(waves @ waves.conj().T @ system.unitary(phase))
        overlaps = abs(flooding.regular_states(system, phase)[:, 0].conj() @ vectors)
        rates.append(-2 * np.log(abs(values[overlaps.argmax(axis=1)])))
    found = flooding.tunneling_rates(system).value
    assert found == pytest.approx(np.mean(rates, axis=0), rel=1e-6)
    assert found != pytest.approx(flooding.tunneling_rates(StandardMap(29)).value, rel=0.01)


def test_the_opening_is_part_of_the_system():
    system = StandardMap(29, opening=["p", 0.36, np.float64(0.6)])
    assert system.describe()["opening"] == ("p", 0.36, 0.6)
    assert system != StandardMap(29) and "opening" not in StandardMap(29).describe()
    assert len({system, eval(repr(system)), pickle.loads(pickle.dumps(system))}) == 1
    strip = ("p", -0.4, -0.1)
    ring = KickedMap(2825, designed.kinetic, designed.potential, (0, 0.25), M=144, opening=strip)
    assert (ring.rate_proxy().M, ring.rate_proxy().opening) == (5, strip)
    assert str(strip) in repr(ring)


@pytest.mark.parametrize(
    "opening, error, cause",
    [
        (("q", 0.4, 0.6), ValueError, "cuts into the island.*within 0.715 < q < 1.285"),
        (("q", 0.2, 0.8), ValueError, "cuts into the island"),
        (("p", 0.2, 0.6), ValueError, "cuts into the island"),
        (("p", 0.4, 0.8), ValueError, "cuts into the island"),
        (("p", 0.4, -0.4), ValueError, "absorbs nothing"),
        (("p", 0.5, 0.52), ValueError, "narrower than 2h"),
        (("p", -0.5, 0.5), ValueError, "absorbs everything"),
        (("x", 0.4, 0.6), ValueError, "one of 'q', 'p'"),
        (("p", 0.4, np.nan), ValueError, "finite"),
        ((0.4, 0.6), TypeError, "a strip such as"),
        (lambda q, p: p > 0.4, TypeError, "a strip such as"),
    ],
)
def test_refusals(opening, error, cause):
    with pytest.raises(error, match=cause):
        StandardMap(29, opening=opening)
