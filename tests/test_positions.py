"""Graphs from positions and a range."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as hs

from symbolic_transition import GraphError, InterferenceGraph
from symbolic_transition.graphs import from_positions


@given(hs.data(), hs.integers(1, 3), hs.integers(0, 7), hs.sampled_from([1, 0.1, 1e-200, 1e200]))
def test_against_all_pairs_in_whole_numbers(data, dimension, radius, unit):
    points = hs.lists(hs.tuples(*[hs.integers(-6, 6)] * dimension), min_size=1, max_size=12)
    U, V = data.draw(points), data.draw(points)
    forks = {
        j: [i for i, p in enumerate(U) if np.sum(np.subtract(p, q) ** 2) <= radius**2]
        for j, q in enumerate(V)
    }
    graph = from_positions(np.array(U) * unit, np.array(V) * unit, radius * unit)
    assert graph == InterferenceGraph(forks, extra_U=range(len(U)))


def test_names_and_plain_numbers():
    U = pd.DataFrame({"x": [0, 9], "y": [0, 0]}, index=["a", "b"])
    assert from_positions(U, {"v": (3, 4)}, 5) == InterferenceGraph({"v": ["a"]}, extra_U=["b"])
    assert from_positions([0.3, 0.2], [0.4], 0.1) == InterferenceGraph({0: [0]}, extra_U=[1])


def test_a_note_counts_the_pairs_on_one_side():
    U, V = ([(x + shift, y) for x in range(40) for y in range(40)] for shift in (0, 0.5))
    graph = from_positions(U, V, 0.5)
    assert (graph.number_of_edges(), graph.notes) == (40 * 79, ())
    assert "Left out 6,240 pairs" in from_positions(U, V, 1).notes[0]  # 2 · 2 · 40 · 39
    assert from_positions([], [0], 1) == InterferenceGraph({0: []})


@pytest.mark.parametrize(
    ("U", "V", "radius", "cause"),
    [
        ([(0, 0)], [(0, 0)], -1, "radius"),
        ([(0, 0)], [(0, 0)], math.nan, "radius"),
        ([(0, 0)], [(0, 0)], "1", "radius"),
        ([(0, 0)], [(0, 0, 0)], 1, "same number"),
        ([(0, math.inf)], [(0, 0)], 1, "Node 0 of U"),
        ([(0, 0)], {"v": "12"}, 1, "Node 'v' of V"),
        (np.zeros((2, 5)), [(0, 0)], 1, "one position for each node"),
        ({(0, 0)}, [(0, 0)], 1, "list of positions"),
        ([(0, 0)], [], 1, "no node in V"),
    ],
)
def test_refusals_name_the_cause(U, V, radius, cause):
    with pytest.raises(GraphError, match=cause):
        from_positions(U, V, radius)
