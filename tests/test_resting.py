import numpy as np
import pytest

import flooding
from flooding import DesignedMap, StandardMap
from flooding_book.plots.resting import against_cells
from flooding_book.studies import resting

SIZES = ((29, 3), (125, 13))


def ring(N, M):
    return StandardMap(N, M=M)


@pytest.fixture(scope="module")
def islands():
    return [resting.growth(build, SIZES) for build in (DesignedMap, ring, resting.detuned)]


def test_plateau_agrees_with_the_packages_own(islands):
    ours = islands[1].weight[0]
    theirs = flooding.asymptotic_weights(flooding.VariedSea(ring(29, 3)), 200)[-1]
    assert abs(ours.value - theirs.value) < 4 * np.hypot(ours.error, theirs.error)


def test_only_a_moving_island_follows_the_law(islands):
    moving, *at_rest = islands
    # On 13 cells the book finds the law good to 7% (rms).
    weight, law = moving.weight[-1], moving.law[-1]
    assert abs(weight.value - law) < 3 * np.hypot(weight.error, 0.07 * law)
    assert weight.value - moving.law_of_one_cell[-1] > 4 * weight.error
    for island in at_rest:
        assert island.law[-1] - island.weight.value[-1] > 4 * island.weight.error[-1]
    assert moving.span.value[-1] > 10 and at_rest[1].span.value[-1] < 4


def test_the_figure_shows_every_islands_plateaus_and_spans(islands):
    panels = against_cells(*islands).panels
    for panel, name in zip(panels, ("weight", "span"), strict=True):
        for label, island in zip(("moving", "at rest", "at rest, detuned"), islands, strict=True):
            drawn = dict(panel.series)[label]
            assert flooding.Estimate(drawn["y"], drawn["y_error"]) == getattr(island, name)


def test_detuning_changes_the_levels_and_not_the_classical_map(rng):
    plain, detuned = ring(88, 3), resting.detuned(88, 3)
    points = rng.random((2, 20)) * [[3], [1]]
    change = np.subtract(plain.step(*points), detuned.step(*points))
    assert change == pytest.approx(change.round(), abs=1e-8)
    for system, coincide in ((plain, True), (detuned, False)):
        states = flooding.regular_states(system, 0.3)[0]
        levels = np.vecdot(states, states @ system.unitary(0.3).T)
        assert np.allclose(levels, levels[0], atol=0.01) == coincide
