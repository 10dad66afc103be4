import numpy as np

from wgraph.core.motifs.moments.rounding import representative_labels


def test_nodes_in_little_doubt_keep_their_likeliest_block():
    labels = np.arange(60) % 3
    memberships = 0.985 * np.eye(4)[labels] + 0.015 / 4
    assert np.array_equal(representative_labels(memberships), labels)


def test_blocks_get_the_sizes_that_the_memberships_give():
    memberships = np.tile([0.6, 0.3, 0.1], (1000, 1))
    assert np.abs(np.bincount(representative_labels(memberships)) - [600, 300, 100]).max() <= 2


def test_no_node_goes_where_it_has_no_membership():
    rng = np.random.default_rng(0)
    memberships = rng.random((3000, 6)) * (rng.random((3000, 6)) < 0.3)
    memberships[np.arange(3000), rng.integers(6, size=3000)] += 0.1
    memberships /= memberships.sum(axis=1, keepdims=True)
    labels = representative_labels(memberships)
    assert np.all(memberships[np.arange(3000), labels] > 0)
    sds = np.sqrt((memberships * (1 - memberships)).sum(axis=0))
    assert np.all(np.abs(np.bincount(labels) - memberships.sum(axis=0)) < 3 * sds)


def test_blocks_keep_the_spread_that_likeliest_labels_lose():
    rng = np.random.default_rng(1)
    degrees = rng.poisson(np.repeat([3, 8], 10_000))
    odds = np.exp(-5.0) * (8 / 3) ** degrees
    memberships = np.column_stack([1 / (1 + odds), odds / (1 + odds)])
    low = degrees[representative_labels(memberships) == 0]
    assert abs(low.mean() - 3) < 0.05
    assert abs(low.var() - 3) < 0.15
    assert degrees[memberships.argmax(axis=1) == 0].var() < 2.4
