"""KickedMap on a ring of cells."""

import pickle

import numpy as np
import pytest

import flooding
from flooding import DesignedMap, KickedMap, StandardMap
from flooding.maps import designed
from flooding.propagation import BlockPropagator

# These runs are small on purpose. The warning is tested with the errors.
pytestmark = pytest.mark.filterwarnings("ignore::flooding.SamplingWarning")

TURN = 2 * np.pi


def like_designed(N, M):
    return KickedMap(N, designed.kinetic, designed.potential, centre=(0, 0.25), M=M)


def cosine(q):
    return -2.9 * np.cos(TURN * q) / TURN**2


def folded(p):
    return (p - np.round(p)) ** 2 / 2


@pytest.mark.parametrize("N, M", [(255, 13), (59, 3), (39, 2), (98, 5)])
def test_the_matrix_and_the_basis_are_the_designed_maps(N, M):
    built, known = like_designed(N, M), DesignedMap(N, M)
    assert built.unitary(0.3) == pytest.approx(known.unitary(0.3), abs=1e-9)
    overlaps = np.vecdot(*(flooding.regular_states(system, 0.3) for system in (built, known)))
    assert abs(overlaps) == pytest.approx(1, abs=0.005)
    assert built.cells_per_kick == 1 and not built._objection()


def test_plateaus_and_rates_are_the_designed_maps():
    systems, start = (like_designed(98, 5), DesignedMap(98, 5)), flooding.RandomChaotic()
    built, known = (flooding.asymptotic_weights(s, 16, initial=start).value for s in systems)
    assert built == pytest.approx(known, rel=0.02)
    large = like_designed(2825, 144)
    assert large.rate_proxy() == systems[0]
    built, known = (flooding.tunneling_rates(s).value[:3] for s in (large, systems[1]))
    assert built == pytest.approx(known, rel=0.15)


def test_the_kick_keeps_its_digits_far_from_the_origin():
    kicks = [s(347_455, 17_711).kick(np.zeros(())) for s in (like_designed, DesignedMap)]
    assert abs(kicks[0] - kicks[1]).max() < 1e-8


# Each has its island at the given centre. Their Bloch phases are forced in different ways.
RINGS = {
    "at rest": (folded, cosine, (0, 0)),
    "accelerated": (folded, lambda q: cosine(q) + q, (0, 0)),
    "parabola": (folded, lambda q: cosine(q) + (q**2 - (q - np.round(q)) ** 2) / 2, (0, 0)),
    "moving": (designed.kinetic, designed.potential, (0, 0.25)),
}


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("N, M", [(88, 3), (117, 4)])
def test_regular_states_follow_the_island_round_the_ring(name, N, M, random_state):
    system = KickedMap(N, *RINGS[name], M=M)
    unitary, states = system.unitary(0.37), flooding.regular_states(system, 0.37)[0]
    # The island on the seam of the ring would be torn by a wrong Bloch phase.
    arrived = np.vecdot(np.roll(states, -system.cells_per_kick, axis=0), states @ unitary.T)
    assert abs(arrived) == pytest.approx(1, abs=1e-3)
    degenerate = np.allclose(arrived, arrived[0], atol=1e-2) and not system.cells_per_kick
    assert degenerate == (name in ("at rest", "accelerated"))
    assert ("stays in its cell" in system._objection()) == (name != "moving")
    q = system.positions_at(0.37)
    kicks = np.exp(-2j * np.pi * system.V(np.array([q, q + M])) / system.h_eff)
    assert abs(kicks - system.kick(np.asarray(0.37))).max() < 1e-9
    psi, propagator = random_state(N), system.propagator(0.37)
    assert isinstance(propagator, BlockPropagator) == (name == "moving")
    assert propagator.evolve(psi, 2) == pytest.approx(unitary @ unitary @ psi, abs=1e-9)


@pytest.mark.parametrize(
    "N, T, V, M, error, cause",
    [
        (88, lambda p: p**2 / 2, cosine, 3, ValueError, "on 3 cells.*Continue T periodically"),
        (88, lambda p: folded(p) + p, cosine, 3, ValueError, "T grows by 1 .* h = 3/88"),
        (88, folded, lambda q: cosine(q) + q / 100, 3, ValueError, "V grows by"),
        (87, folded, cosine, 3, ValueError, "coprime"),
        (29, folded, cosine, 13, ValueError, "too large for any regular state"),
        (88, folded, cosine, 0, ValueError, "M must be"),
        (88, folded, cosine, 1.5, TypeError, "M must be"),
    ],
)
def test_refusals(N, T, V, M, error, cause):
    with pytest.raises(error, match=cause):
        KickedMap(N, T, V, (0, 0), M=M)


def test_a_periodic_kick_keeps_a_moving_island_from_flooding_further():
    system = KickedMap(
        202, designed.kinetic, lambda q: designed.potential(q - np.round(q)), (0, 0.25), M=21
    )
    assert "localise in momentum" in system._objection()
    coupling = flooding.effective_coupling(system, flooding.tunneling_rates(system).value)
    assert flooding.asymptotic_weights(system, 8).value[1] < 0.7 * flooding.theory.plateau(
        coupling[1]
    )


def test_a_ring_is_told_apart_from_one_cell():
    ring, cell = StandardMap(88, M=3), StandardMap(88, both_phases=True)
    assert ring != cell and "M" not in cell.describe()
    assert ring._objection() and not cell._objection()
    assert pickle.loads(pickle.dumps(ring)) == ring == eval(repr(ring))


def test_maps_print_a_summary():
    own = KickedMap(29, lambda p: p**2 / 2, lambda q: cosine(q), (0, 0))
    for text in (repr(own), str(own), str(StandardMap(29)), str(flooding.VariedSea(own))):
        assert text.count("h = 1/29, island area 0.11, 3 tori") == 1 and "lambda" not in text
    assert len(repr(own.island)) < 60
