import pytest

from robustsm import InputError
from robustsm.files import atomic


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (target := tmp_path / "plan.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(target) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["missing/plan.csv", "x" * 300, "."])
def test_an_impossible_place_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"), atomic(tmp_path / name) as draft:
        draft.write_text("new")
