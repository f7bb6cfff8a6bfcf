"""Finding the island, fitting its states, and what the classical map says against them."""

import re
import warnings
from functools import partial

import numpy as np
import pytest

import flooding
from flooding import IslandWarning, KickedMap, StandardMap
from flooding.maps import designed
from flooding.maps.island import fold, measure_island
from flooding.maps.kicked import LARGEST_MISFIT

TURN = 2 * np.pi


def free(p):
    return p**2 / 2


def kicked_by(force):
    return lambda q, p: (q + p, p - force(q + p))


def misfitted(system):
    return np.flatnonzero(system._fit[1] > LARGEST_MISFIT).tolist()


# The rotation numbers are 1/4, almost 1/4, almost 11/39, almost 3/10 and 1/3.
@pytest.mark.parametrize("K", [2, 2.001, 2.4, 2.618, 3])
def test_a_linear_island_is_its_ellipse_at_any_rotation_number(K):
    island = measure_island(kicked_by(lambda q: K * (abs(fold(q)) - 0.25)), (0.25, 0))
    # The largest ellipse that touches the kinks. A few tori survive just beyond it.
    assert 0.995 < island.area / (np.pi / 16 * np.sqrt(K - K**2 / 4)) < 1.05


def test_a_map_with_a_rational_rotation_has_a_basis():
    system = KickedMap(40, free, lambda q: 3 * fold(q) * (abs(fold(q)) / 2 - 0.25), (0.25, 0))
    assert system.m_max == 7 and not misfitted(system)


def test_the_area_does_not_depend_on_how_the_island_is_bent():
    step = kicked_by(lambda q: 2.9 * np.sin(TURN * q) / TURN)

    def bend(p):
        return 0.1 * np.sin(3 * TURN * p) ** 2

    def bent(q, p):
        q, p = step(q - bend(p), p)
        return q + bend(p), p

    # The shear keeps areas, and lets rays from the centre cross a torus three times.
    island = measure_island(bent, (0, 0))
    assert (np.diff(np.unwrap(np.arctan2(*island.border[::-1]))) < 0).any()
    assert island.area == pytest.approx(measure_island(step, (0, 0)).area, rel=0.01)


def test_the_last_tori_are_found_beyond_a_wide_chain():
    def force(q):
        return 1.9 * (np.sin(TURN * q) + 0.3 * (np.cos(TURN * q) - np.cos(2 * TURN * q))) / TURN

    step = kicked_by(force)
    q, p = measure_island(step, (0, 0)).border[:, ::20]
    assert q[abs(np.arctan2(p, q)).argmin()] > 0.14  # The chain begins at 0.095.
    for _ in range(20_000):
        q, p = step(q, p)
    assert abs(p).max() < 0.5


@pytest.mark.filterwarnings("ignore::flooding.IslandWarning")
@pytest.mark.parametrize(
    "K, second_harmonic", [(2.29, 0), (2.3, 0), (3.1, 0.1)], ids=["2.29", "2.3", "ratchet"]
)
def test_an_island_that_is_mostly_one_chain_has_a_basis(K, second_harmonic):
    def potential(q):
        return (K * np.cos(TURN * q) + second_harmonic * np.sin(2 * TURN * q)) / TURN**2

    system = KickedMap(60, free, potential, (0.5, 0))
    states = flooding.regular_states(system, 0.2)[:, 0]
    assert states.conj() @ states.T == pytest.approx(np.eye(system.m_max), abs=1e-4)
    lost = 1 - abs(np.vecdot(states, states @ system.unitary(0.2).T)) ** 2
    assert system.m_max >= 4 and lost[0] < 2e-3 and lost.max() < 0.1


def test_states_of_a_large_thin_island_stay_on_it():
    with pytest.warns(IslandWarning, match="resonance chain"):
        system = StandardMap(400, 3.9)
    states = flooding.regular_states(system, 0.2)[:, 0]
    lost = 1 - abs(np.vecdot(states, states @ system.unitary(0.2).T)) ** 2
    assert lost.max() < 0.5 and lost[:12].max() < 0.01
    assert min(misfitted(system)) > 12


@pytest.mark.parametrize("N", [25, 40, 57])
def test_clean_islands_give_no_warning(N):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not misfitted(KickedMap(N, designed.kinetic, designed.potential, (0, 0.25)))
        assert not misfitted(StandardMap(N, 2.9))


@pytest.mark.parametrize(
    "N, V, centre",
    [
        (60, lambda q: 2.9 * np.cos(2 * TURN * q) / (2 * TURN) ** 2, (0.25, 0)),
        (150, lambda q: -6.6 * np.cos(TURN * q) / TURN**2, (0.2, 0)),
    ],
    ids=["twin", "mirror"],
)
def test_a_second_island_warns(N, V, centre):
    with pytest.warns(IslandWarning, match="second island"):
        system = KickedMap(N, free, V, centre)
    assert not system.doubts(0)


def test_a_chain_spoils_only_the_tori_it_touches():
    with pytest.warns(IslandWarning, match="resonance chain.*flooding.predict"):
        system = StandardMap(100, 3.2)
    assert min(misfitted(system)) > system.m_max / 2 and not system.doubts(system.m_max - 1)


def cosine(q, K):
    return K * np.cos(TURN * q) / TURN**2


@pytest.mark.parametrize(
    "V, centre, advice",
    [
        # The orbit (1/2 ± x, ∓2x) has period two if 4x = K sin(2πx)/2π.
        (partial(cosine, K=4.5), (0.635, -0.26), "island of period 2.*Floquet"),
        (partial(cosine, K=4.2), (0.59, -0.17), "trace -2.2.*island of period 2.*Floquet"),
        (partial(cosine, K=1.5), (0.02, 0.48), "island of period 2.*Floquet"),
        (partial(cosine, K=4.5), (0.5, 0), "Kick less hard.*doubles its period.*Floquet"),
        (lambda q: 2.9 * np.cos(TURN * q), (0.5, 0), "cos.2πq./4π²"),
        (partial(cosine, K=2.9), (0, 0), "Move `centre`"),
        (partial(cosine, K=2.9), (np.pi, 0), "divide a centre in the 2π convention"),
        # On the 1:3 resonance, a cubic term shrinks the island to a point.
        (
            lambda q: cosine(q, -3) + (np.sin(2 * TURN * q) - 2 * np.sin(TURN * q)) / TURN**2,
            (0, 0),
            "sharp edge.*off a resonance",
        ),
    ],
)
def test_a_refusal_says_what_to_do(V, centre, advice):
    with pytest.raises(ValueError, match=advice):
        KickedMap(30, free, V, centre)


def test_the_rescaling_that_a_refusal_gives_works():
    def potential(q):
        return 2.9 * np.cos(q)

    with pytest.raises(ValueError, match="divide the centre by 2π") as refusal:
        KickedMap(29, free, potential, (np.pi, 0))
    recipe = re.search("pass (lambda.*) for each f", str(refusal.value))[1]
    T, V = (eval(recipe, {"f": f, "np": np}) for f in (free, potential))
    assert KickedMap(29, T, V, (0.5, 0)).unitary() == pytest.approx(StandardMap(29).unitary())


def test_a_guess_on_a_chain_outside_the_island_warns():
    with pytest.warns(IslandWarning, match="island of period 4"):
        KickedMap(30, free, partial(cosine, K=2.4), (0.66, 0))
    with warnings.catch_warnings(action="error"):
        KickedMap(30, free, partial(cosine, K=2.4), (0.53, 0.02))


def test_sizes_share_one_island_and_other_maps_do_not():
    assert StandardMap(30).island is StandardMap(31).island
    assert StandardMap(30, 2.9001).island is not StandardMap(30).island
