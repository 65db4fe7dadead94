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
        ("(A,B);", r"column 3 \('A'\): the weight is missing"),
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


@pytest.mark.parametrize(("first", "second"), [("#H1", "#H1"), ("x#LGT2", "x#LGT2"), ("x#1", "#1")])
def test_a_hybrid_is_one_vertex(tmp_path, first, second):
    dataset = read(tmp_path, f"(((C:1){first}:2::0.4)p:3,({second}:4:95:0.6)q:5)r;", "in.nwk")
    assert edges(dataset) == exactly(("r", "p", 3), ("p", first, 2), (first, "C", 1), ("r", "q", 5), ("q", first, 4))
    path = written(tmp_path, dataset, [6, 7, 8, 9, 0], "out.nwk")
    assert ":7[&true_length=2]::0.4" in path.read_text()
    assert edges(pathround.read(path)) == edges(dataset)


@pytest.mark.parametrize("text", ["((A#1:1,B#1:1):1,C:1);", "((A:1,B:1)#1:1,(C:1,D:1)#1:1);"])
def test_marks_for_classes_of_branches_are_no_hybrids(tmp_path, text):
    dataset = read(tmp_path, text, "in.nwk")
    assert (len(dataset.names), dataset.warnings) == (len(dataset.tails) + 1, ())


def test_tips_without_a_length_stay_without_one(tmp_path):
    dataset = read(tmp_path, "((A,B)x:1.5,(C,D:2)y:0.5)r;", "in.nwk")
    assert edges(dataset) == exactly(("r", "x", 1.5), ("r", "y", 0.5), ("y", "D", 2))
    assert "3 branches have no length" in dataset.warnings[0]
    assert integers(pathround.read(written(tmp_path, dataset, [1, 0, 2], "out.nwk"))) == [1, 0, 2]
    pathround.write(dataset, [1, 0, 2], tmp_path / "out.nwk", "plain-newick")
    assert (tmp_path / "out.nwk").read_text() == "((A,B)x:1,(C,D:2)y:0)r;"


def test_a_gap_that_parts_the_tree_needs_the_users_word(tmp_path):
    with pytest.raises(InputError, match="--skip-missing"):
        read(tmp_path, "((A:1,B:1)x,C:1)r;", "in.nwk")
    assert len(read(tmp_path, "((A:1,B:1)x,C:1)r;", "in.nwk", skip_missing=True).tails) == 3


def test_plain_newick_has_no_comment_and_spares_its_input(tmp_path):
    dataset = read(tmp_path, "[&R] ('A [1]':1.5[&rate=2],B[x]:2.5);\n", "in.nwk")
    pathround.write(dataset, [1, 2], tmp_path / "out.nwk", "plain-newick")
    assert (tmp_path / "out.nwk").read_text() == "('A [1]':1,B:2);\n"
    with pytest.raises(InputError, match="that is the input"):
        pathround.write(dataset, [1, 2], tmp_path / "in.nwk", "plain-newick")
