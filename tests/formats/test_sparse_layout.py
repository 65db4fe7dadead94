"""The integers of a sparse matrix line up with the caller's own arrays."""

import warnings

import numpy as np
import pytest
import scipy.sparse

import pathround


def untidy(seed, kind):
    """With repeated entries and unsorted indices. Every other seed is symmetric."""
    rng = np.random.default_rng(seed)
    rows, columns, values = rng.integers(0, 4, 9), rng.integers(0, 4, 9), rng.integers(10, 900, 9) / 10
    if seed % 2:
        rows, columns, values = np.append(rows, columns), np.append(columns, rows), np.tile(values, 2)
    if kind.startswith("coo"):
        return getattr(scipy.sparse, kind)((values, (rows, columns)), shape=(4, 4))
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(5))
    return getattr(scipy.sparse, kind)((values[order], columns[order], starts), shape=(4, 4))


def layout(matrix):
    arrays = (matrix.row, matrix.col) if matrix.format == "coo" else (matrix.indptr, matrix.indices)
    return type(matrix), [array.tolist() for array in arrays]


@pytest.mark.parametrize("kind", ["csr_array", "csr_matrix", "csc_array", "coo_array"])
@pytest.mark.parametrize("seed", range(6))
def test_one_integer_for_each_stored_entry_in_its_place(seed, kind):
    matrix = untidy(seed, kind)
    before, values = layout(matrix), matrix.data.copy()
    result = pathround.round_weights(matrix, unit="0.1", epsilon="0.5", fixed=None)
    assert layout(result.graph) == layout(matrix) == before
    assert result.graph.data.tolist() == np.rint(values * 10).tolist()
    assert result.weights == result.graph.data.tolist() or not result.directed

    coarse = pathround.round_weights(matrix, unit=40, mode="distance")
    assert pathround.check(matrix, coarse.graph, unit=40, mode="distance").error == coarse.error


def test_repeats_are_parallel_edges_and_a_marker_keeps_its_place():
    matrix = scipy.sparse.csr_array(([2.4, -1, 1.4, 3.0], [1, 2, 1, 2], [0, 3, 4, 4]), shape=(3, 3))
    result = pathround.round_weights(matrix, no_edge=-1, directed=True)
    assert (result.graph.data.tolist(), result.audit.longest_distance) == ([2, -1, 1, 3], 4)
    assert "1 stored entry repeats another, as at [0, 1]" in result.notes[0]


def test_a_vast_shape_costs_only_its_entries():
    matrix = scipy.sparse.coo_array(([1.4, 2.6], ([7, 10**10 - 1], [3, 7])), shape=(10**10, 10**10))
    result = pathround.round_weights(matrix, directed=True)
    assert (layout(result.graph), result.vertices) == (layout(matrix), 3)
    assert pathround.check(matrix, result.graph, directed=True).valid


def test_an_audit_stays_true_and_warns_of_it():
    triangle = [("a", "b", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)]
    audit = pathround.check(triangle, baseline="nearest")
    with pytest.warns(UserWarning, match=r"\.valid") as caught:
        assert (bool(audit), audit.valid) == (True, False)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match=r"\.weights"):
        assert pathround.round_weights(triangle, epsilon="0.01")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = pathround.round_weights(triangle)
        assert all([result, result.audit, result.nearest, str(audit), audit.to_dict()])
