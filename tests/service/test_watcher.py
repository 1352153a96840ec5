import os

import pytest

from lopa.model.problems import InputError
from lopa.service.watcher import Watcher


class Scene:
    def __init__(self, folder):
        self.now = 0.0
        self.path = folder / "установка 3.xlsx"
        self.path.write_bytes(b"first")
        self.watcher = Watcher(self.path, lambda: self.now)

    def seen(self, seconds):
        """What the watcher gives within this time, without repeats."""
        found = []
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            found.append(self.watcher.poll())
        return list(dict.fromkeys(content for content in found if content is not None))


@pytest.fixture
def scene(tmp_path):
    scene = Scene(tmp_path)
    assert scene.seen(5) == [b"first"]
    return scene


def test_lock_files_and_temporary_files_are_no_save(scene):
    scene.path.with_name(f"~${scene.path.name}").write_bytes(b"owner")
    scene.path.with_name("A1B2C3D4.tmp").write_bytes(b"draft")
    assert scene.seen(5) == []


def test_a_save_by_rename_is_one_save_and_no_error(scene):
    draft = scene.path.with_name("A1B2C3D4")
    draft.write_bytes(b"second")
    scene.path.rename(scene.path.with_name("E5F6.tmp"))
    assert scene.seen(1) == []
    draft.rename(scene.path)
    assert scene.seen(1) == [b"second"]


def test_a_file_is_not_read_while_it_grows(scene):
    for size in range(10, 20):
        scene.path.write_bytes(b"x" * size)
        assert scene.seen(0.2) == []
    assert scene.seen(1) == [b"x" * 19]


def test_a_second_save_with_the_same_size_and_time_stamp_is_seen(scene):
    scene.path.write_bytes(b"PFD 0.1")
    assert scene.seen(0.5) == [b"PFD 0.1"]
    status = scene.path.stat()
    scene.path.write_bytes(b"PFD 0.2")
    os.utime(scene.path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert scene.seen(4) == [b"PFD 0.2"]


def test_a_file_that_stays_away_is_named_and_may_come_back(scene):
    scene.path.unlink()
    with pytest.raises(InputError, match=r"установка 3\.xlsx is missing"):
        scene.seen(4)
    scene.path.write_bytes(b"back")
    assert scene.seen(1) == [b"back"]
