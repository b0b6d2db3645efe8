from pathlib import Path

import pytest

from solidsheet.data.errors import InputError
from solidsheet.data.files import staged, write_whole


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_text() for p in folder.rglob("*")}


def fail_on(monkeypatch, name):
    replace = Path.replace

    def failing(self, target):
        if self.name == name:
            raise OSError(28, "No space left on device")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)


def test_write_whole_creates_and_replaces(tmp_path):
    write_whole(tmp_path / "a" / "b.txt", "one")
    write_whole(tmp_path / "a" / "b.txt", b"two")
    assert contents(tmp_path) == {"a": False, "a/b.txt": "two"}


def test_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    write_whole(tmp_path / "b.txt", "old")
    fail_on(monkeypatch, "draft")
    with pytest.raises(InputError, match=r"b\.txt: cannot write here: No space"):
        write_whole(tmp_path / "b.txt", "new")
    assert contents(tmp_path) == {"b.txt": "old"}


def test_staged_keeps_other_files(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "a").write_text("old")
    with staged(tmp_path) as folder:
        (folder / "a").write_text("new")
        write_whole(folder / "plots" / "b", "new")
        assert (tmp_path / "a").read_text() == "old"
    assert contents(tmp_path) == {"mine": "mine", "a": "new", "plots": False, "plots/b": "new"}


def test_error_in_the_block_leaves_nothing(tmp_path):
    with pytest.raises(KeyError), staged(tmp_path / "out") as folder:
        (folder / "a").write_text("new")
        raise KeyError
    assert contents(tmp_path) == {}


def test_failed_move_is_undone(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    fail_on(monkeypatch, "c")
    with pytest.raises(InputError, match="No space"), staged(tmp_path) as folder:
        for name in "abc":
            (folder / name).write_text("new")
    assert contents(tmp_path) == {"a": "old"}


def test_file_and_folder_in_the_way(tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="not a folder"), staged(tmp_path / "file"):
        pass
    with pytest.raises(InputError, match="a folder has this name"), staged(tmp_path) as folder:
        (folder / "folder").write_text("new")
    with pytest.raises(InputError, match="not a regular file"):
        write_whole(tmp_path / "folder", "new")
    assert contents(tmp_path) == {"file": "mine", "folder": False}
