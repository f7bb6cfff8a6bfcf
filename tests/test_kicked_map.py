import json
import pickle
from functools import partial

import numpy as np
import pytest

import flooding
from flooding import DesignedMap, IslandWarning, KickedMap, StandardMap
from flooding.maps import designed
from flooding.maps.integrable import weyl_matrix


def cosine(strength):
    return lambda x: -strength * np.cos(2 * np.pi * x) / (2 * np.pi) ** 2


def free(p):
    return p**2 / 2


@pytest.mark.parametrize("N", [20, 31])
def test_construction_recovers_the_designed_map(N):
    built = KickedMap(N, designed.kinetic, designed.potential, centre=(0.04, 0.2))
    known = DesignedMap(N)
    assert built.island.centre == pytest.approx((0, 0.25), abs=1e-9)
    assert built.island.area == pytest.approx(known.island.area, abs=2 * known.island.area_error)
    assert built.unitary(0.3) == pytest.approx(known.unitary(0.3), abs=1e-10)
    overlaps = np.vecdot(*(flooding.regular_states(system, 0.3)[:, 0] for system in (built, known)))
    # The known states ignore the smoothing at the island's edge, where under 1% of them lies.
    assert abs(overlaps) == pytest.approx(1, abs=0.005)
    assert flooding.tunneling_rates(built).value[:3] == pytest.approx(
        flooding.tunneling_rates(known).value[:3], rel=0.15
    )


def test_standard_map_is_chirikovs(standard, rng):
    q, p = rng.random((2, 50))
    new_q, new_p = standard.step(q, p)
    assert new_q == pytest.approx(q + p, abs=1e-10)
    assert new_p == pytest.approx(p + 2.9 / (2 * np.pi) * np.sin(2 * np.pi * (q + p)), abs=1e-10)


def test_standard_map_reference_values(standard):
    assert standard.island.area == pytest.approx(0.110, abs=1e-3)
    assert (standard.m_max, standard.n_chaotic) == (3, 26)
    assert standard.positions == pytest.approx(np.arange(29) / 29)
    rates = flooding.tunneling_rates(standard)
    assert np.all(rates.value + rates.error > [2.0e-5, 0.4e-3, 0.9e-2])
    assert np.all(rates.value - rates.error < [2.3e-5, 1.1e-3, 2.6e-2])
    # The references have one digit, and come from another fit of the basis.
    plateaus = flooding.asymptotic_weights(standard, 1000).value
    assert np.all(abs(plateaus - [0.001, 0.04, 0.3]) < [0.0005, 0.005, 0.05])


@pytest.mark.parametrize("N, K", [(29, 2.9), (30, 2.9), (41, 2.5), (40, 3.0), (60, 3.6)])
def test_basis_is_orthonormal_and_loses_only_what_tunnels(N, K):
    system = StandardMap(N, K)
    states, unitary = flooding.regular_states(system, 0.2)[:, 0], system.unitary(0.2)
    assert states.conj() @ states.T == pytest.approx(np.eye(system.m_max), abs=1e-4)
    lost = 1 - abs(np.vecdot(states, states @ unitary.T)) ** 2
    assert lost[0] < 1e-4 and lost.max() < 0.05
    # An independent construction of the central state: the most localised eigenstate of U.
    assert flooding.eigenstates(system, [0.2, 0.4])[2][:, 0].max() > 0.995


@pytest.mark.parametrize("N", [29, 30])
def test_drift_is_periodic_on_the_momentum_grid(N):
    system = StandardMap(N)
    p = system.momenta_at(0.3)
    assert system.drift(p + 1) == pytest.approx(system.drift(p), abs=1e-9)


def test_no_false_jump_in_the_first_steps(standard):
    times = [1, 2, 3, 5]
    law = flooding.linear_law(standard, flooding.tunneling_rates(standard).value, times)
    assert np.all(flooding.flooding_curve(standard, times, 50).flooding < 2 * law)


def test_every_observable_works(standard, random_state):
    psi = random_state(29)
    dense, stepped = (
        flooding.single_run(standard, psi, [0, 90], 0.7, method=method).regular
        for method in ("diagonalise", "step")
    )
    assert dense == pytest.approx(stepped, abs=1e-9)
    assert flooding.husimi(standard, psi, 0.7).density.mean() == pytest.approx(1)
    copy = pickle.loads(pickle.dumps(standard))
    assert copy == standard and np.array_equal(copy.unitary(0.1), standard.unitary(0.1))
    with pytest.raises(AttributeError):
        standard.K = 3


def test_weyl_order_gives_the_oscillators_levels():
    # (x² + y²)² in Weyl order is the square of the operator plus ħ².
    h, hbar = 0.1, 0.1 / (2 * np.pi)
    matrix = weyl_matrix({(4, 0): 1, (2, 2): 2, (0, 4): 1}, h, 6)
    assert matrix == pytest.approx(np.diag((hbar * (2 * np.arange(6) + 1)) ** 2 + hbar**2))


@pytest.mark.parametrize(
    "build, error, cause",
    [
        (lambda: StandardMap(29, 5.0), ValueError, "no stable island"),
        (lambda: StandardMap(29, 0), ValueError, "no stable island"),
        (lambda: StandardMap(29, float("nan")), ValueError, "K must be finite"),
        (lambda: StandardMap(4, 2.9), ValueError, "too large for any regular state"),
        (lambda: KickedMap(29, free, cosine(2), (0.5, 0)), ValueError, "not stable"),
        (lambda: KickedMap(29, free, cosine(2), (0, 0.5)), ValueError, "no fixed point"),
        (lambda: KickedMap(29, free, np.cos, (0, 0)), ValueError, "V does not define a map"),
        (lambda: KickedMap(29, free, free, (0, 0)), ValueError, "no Bloch phase"),
        (lambda: KickedMap(29, 3, cosine(2), (0, 0)), TypeError, "T must be a function"),
        (lambda: KickedMap(29, float, cosine(2), (0, 0)), TypeError, "NumPy array"),
        (lambda: KickedMap(29, free, cosine(2), (0, 0, 0)), ValueError, "pair"),
    ],
)
def test_refusals(build, error, cause):
    with pytest.raises(error, match=cause):
        build()


def test_a_resonance_chain_warns():
    with pytest.warns(IslandWarning, match="resonance chain"):
        StandardMap(100, 3.2)


def test_a_regular_sea_warns():
    with pytest.warns(IslandWarning) as doubts:
        StandardMap(20, 0.5)
    assert any("outside the island is chaotic" in str(doubt.message) for doubt in doubts)


def test_a_description_says_which_map_it_is():
    def potential(q, K, shift=0, label="unused"):
        return cosine(K)(q - shift)

    standard = StandardMap(29, 2.5, both_phases=True, degree=4).describe()
    assert {
        "name": "standard",
        "K": 2.5,
        "both_phases": True,
        "degree": 4,
    }.items() <= standard.items()
    bound = KickedMap(29, free, partial(potential, K=np.float32(2.5)), (0, 0), name="mine")
    plain = KickedMap(29, free, cosine(2.5), (0, 0))
    labels = json.loads(json.dumps(bound.describe()))
    assert {key: labels[key] for key in labels.keys() - plain.describe().keys()} == {
        "name": "mine",
        "V_K": 2.5,
        "V_shift": 0,
    }
    # Labels change no result, so they do not make another system.
    assert bound == plain and hash(bound) == hash(plain) and "name='mine'" in repr(bound)
    with pytest.raises(TypeError, match="name must be text"):
        KickedMap(29, free, cosine(2.5), (0, 0), name=2.5)


def test_a_scan_through_one_variable_mixes_nothing_up():
    def potential(q):
        return cosine(strength)(q)

    strength = 2.9
    first = KickedMap(20, np.polynomial.Polynomial([0, 0, 0.5]), potential, (0, 0))
    rates = flooding.tunneling_rates(first).value
    strength = 3.0
    second = KickedMap(20, first.T, potential, (0, 0))
    assert first != second and flooding.tunneling_rates(second).value[0] != rates[0]
    with pytest.raises(ValueError, match="V has changed"):
        first.unitary()
