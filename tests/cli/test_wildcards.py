from argparse import Namespace
from pathlib import Path

from reviewer.cli.wildcards import expand_wildcards


def test_patterns_are_expanded_in_order_and_everything_else_is_left(tmp_path):
    (folder := tmp_path / "ward [2]").mkdir()
    for name in ("b.edf", "a.edf", "a.txt", ".draft.edf"):
        (folder / name).touch()
    given = Namespace(paths=[folder / "*.edf", folder / "?.txt", folder / "*.bdf", folder], out=Path("*"), set=["*"])
    expand_wildcards(given)
    assert given.paths == [folder / "a.edf", folder / "b.edf", folder / "a.txt", folder / "*.bdf", folder]
    assert (given.out, given.set) == (Path("*"), ["*"])
