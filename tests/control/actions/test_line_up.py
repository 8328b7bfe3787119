"""A line-up runs in the background, and the window does not wait for it."""

from concurrent.futures import Future

from tests.ui.pages.test_line_up import write_pair
from viewer.control.actions import line_up


class HeldSearch(Future):
    """A search that runs when the test says so. Waiting for it sooner raises TimeoutError."""

    def start(self, work, _wake):
        self._work = work
        return self

    def finish(self):
        self.set_result(self._work())

    def result(self):
        return super().result(timeout=0)

    def exception(self):
        return super().exception(timeout=0)


def test_frames_are_drawn_during_a_search_and_its_result_is_shown_after(viewer, monkeypatch):
    held = HeldSearch()
    monkeypatch.setattr(line_up, "run_in_background", held.start)
    write_pair()
    driver = viewer(size=(640, 400))
    driver.drop("a.txt", "b.txt")
    line_up.start_search(driver.state)
    search = driver.state.scene.line_up
    driver.frame()
    assert search.is_running and search.result is None

    held.finish()
    driver.frame()
    assert not search.is_running
    assert [part.key for part in search.result.parts] == ["axes", "world", "delay", "path"]
