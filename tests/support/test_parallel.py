import threading

from fmlib.support.parallel import as_finished, computed_once, in_threads


def test_two_instances_compute_an_attribute_side_by_side_and_once_each():
    both, calls = threading.Barrier(2), []

    class Slow:
        @computed_once
        def place(self):
            calls.append(self)
            return both.wait(timeout=60)  # breaks if the other thread cannot come in

    pair = [Slow(), Slow()]
    assert sorted(place for _, place in as_finished(lambda one: one.place, pair, workers=2)) == [0, 1]
    assert sorted(one.place for one in pair) == [0, 1]
    assert len(calls) == 2


def test_one_core_starts_no_thread(monkeypatch):
    monkeypatch.setenv("FMLIB_WORKERS", "1")
    assert in_threads(lambda _: threading.current_thread(), "ab") == [threading.current_thread()] * 2
