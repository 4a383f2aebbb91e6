import os
import sys
import threading

import pytest

from ivdur.inference import progress

BOOTSTRAP = "mph trial.csv --duration weeks --censor-time 52 --bootstrap 8 --cores 1 --json"


@pytest.fixture(autouse=True)
def no_patience(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", -1)
    monkeypatch.setenv("TERM", "xterm")


def on_terminal(work):
    """The value of `work()`, and what it showed on a pseudo-terminal in the place of standard error."""
    screen, device = pytest.importorskip("pty").openpty()
    shown = []

    def watch():
        try:
            while block := os.read(screen, 4096):
                shown.append(block)
        except OSError:  # how Linux reports that the other end closed
            pass

    watcher = threading.Thread(target=watch)
    watcher.start()
    with os.fdopen(device, "w", encoding="utf-8") as terminal, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        value = work()
    watcher.join()
    os.close(screen)
    return value, b"".join(shown).decode()


def test_a_bar_shows_on_a_terminal_only_and_changes_nothing(run, trial):
    result, shown = on_terminal(lambda: run(BOOTSTRAP))
    piped = run(BOOTSTRAP)
    assert "Bootstrap" in shown and "100%" in shown
    assert (piped.err, piped.json) == ("", result.json)


def test_every_item_comes_once_and_quick_work_shows_no_bar(monkeypatch):
    def count():
        return list(progress.track(range(5), 5, "Counting"))

    assert on_terminal(count)[0] == [0, 1, 2, 3, 4]
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 3600)
    assert on_terminal(count) == ([0, 1, 2, 3, 4], "")
