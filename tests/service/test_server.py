"""Stopping the server. The signal's handler is called as the signal would call it."""

import signal

import pytest

from lopa.service import server
from tests.service.routes.test_meeting import keep, order
from tests.service.routes.test_study import upload


@pytest.fixture
def unsaved(start_service):
    service = start_service()
    with service.client() as client:
        home = upload(client)
        keep(client, home, "LOPA!G2", "0.4")
        yield service.server, client, home


def test_unsaved_changes_take_a_second_ctrl_c_in_good_time(unsaved, capsys, monkeypatch):
    running, _, _ = unsaved
    with monkeypatch.context() as patch:
        patch.setattr(server, "CONFIRM_SECONDS", -1)
        for _ in range(2):
            running.handle_exit(signal.SIGINT, None)
            assert not running.should_exit
            assert "unsaved changes in tanks.xlsx" in capsys.readouterr().err
    running.handle_exit(signal.SIGINT, None)
    assert running.should_exit
    assert "tanks.xlsx are lost" in capsys.readouterr().err


def test_once_they_are_saved_one_ctrl_c_stops(unsaved, capsys):
    running, client, home = unsaved
    order(client, home, "save").raise_for_status()
    running.handle_exit(signal.SIGINT, None)
    assert (running.should_exit, capsys.readouterr().err) == (True, "")


def test_the_system_can_still_stop_it_at_once(unsaved, capsys):
    running, _, _ = unsaved
    running.handle_exit(signal.SIGTERM, None)
    assert running.should_exit
    assert "are lost" in capsys.readouterr().err
