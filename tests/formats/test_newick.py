import pytest

import pathround
from pathround import InputError
from tests.formats.support import edges, exactly, integers, read, written

TREES = "[&R] (('it''s (a)':1.5,witches'-broom:1.51E-4[96])95:0,\n (A:[&x=1,y=2]2,B b:3)95 : 4)root:0.1;\n(A:1,B:2)"


def test_labels_comments_and_several_trees(tmp_path):
    dataset = read(tmp_path, TREES, "in.nwk")
    assert edges(dataset) == exactly(
        ("root", "95#2", 0),
        ("95#2", "it's (a)", 1.5),
        ("95#2", "witches'-broom", "0.000151"),
        ("root", "95#5", 4),
        ("95#5", "A", 2),
        ("95#5", "B b", 3),
    )
    assert "2 trees" in dataset.warnings[0]
    second = read(tmp_path, TREES, "in.nwk", tree=2)
    assert (edges(second), second.warnings) == ([("node#1", "A", 1), ("node#1", "B", 2)], ())
    with pytest.raises(InputError, match="no tree 3"):
        read(tmp_path, TREES, "in.nwk", tree=3)


def test_only_the_lengths_change(tmp_path):
    dataset = read(tmp_path, "[&R] (A:1.5[96],B:0.2);(C:1,D:1);", "in.nwk")
    for rounded in ([2, 0], [1, 1]):
        path = written(tmp_path, dataset, rounded, "out.nwk")
        expected = "[&R] (A:{}[&true_length=1.5][96],B:{}[&true_length=0.2]);(C:1,D:1);"
        assert path.read_text() == expected.format(*rounded)
        dataset = pathround.read(path)
        assert integers(dataset) == rounded


def test_a_depth_of_100_000(tmp_path):
    depth = 100_000
    dataset = read(tmp_path, "(" * depth + "A" + ":0.5)" * depth + ";", "in.nwk")
    assert dataset.tails.tolist() == list(range(depth))


def test_a_deep_tree_from_elsewhere(tmp_path):
    path = written(tmp_path, [(at, at + 1, 1) for at in range(5000)], [1] * 5000, "out.nwk")
    assert edges(pathround.read(path)) == [(str(at), str(at + 1), 1) for at in range(5000)]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("(A:1,B);", r"column 7 \('B'\): the weight is missing"),
        ("(A:1,\nB:-1);", r"line 2, column 3 \('B'\): .*negative"),
        ("((A:1,B:1):1;", "parenthesis is not closed"),
        ("((A:1,B:1):1", "parenthesis is open"),
        ("(A:1,B:1));", "out of place"),
        ("(A:1:2,B:1);", "out of place"),
        ("('A:1,B:1);", "quote is not closed"),
        ("(A:1[,B:1);", "comment is not closed"),
        ("#NEXUS\nbegin trees;", "NEXUS"),
    ],
)
def test_refusals(tmp_path, contents, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, contents, "in.nwk")


@pytest.mark.parametrize("pairs", [["ab", "bc", "ca"], ["ab", "cd"], ["ab", "ab", "cd"], ["aa"]])
def test_only_a_tree_is_written(tmp_path, pairs):
    with pytest.raises(InputError, match="one tree"):
        written(tmp_path, [(*pair, 1) for pair in pairs], [1] * len(pairs), "out.nwk")
