import pytest

from chubanov_engine.integer import driver
from chubanov_engine.numbers.run import OutOfTime, Run


@pytest.fixture
def stop_the_search(monkeypatch):
    """Call it, and the time limit passes, or Ctrl-C comes, once a search has a few nodes behind it."""

    def arrange(interrupt=False):
        stopped = []

        def tick(run):
            if run.stats.nodes >= 200 and not (interrupt and stopped):
                stopped.append(True)
                raise KeyboardInterrupt if interrupt else OutOfTime

        monkeypatch.setattr(Run, "tick", tick)

    return arrange


@pytest.fixture
def first_points(monkeypatch):
    """What each integer search was given to start from."""
    seen, solve = [], driver.solve

    def watched(*arguments, **keywords):
        seen.append(keywords["first"])
        return solve(*arguments, **keywords)

    monkeypatch.setattr(driver, "solve", watched)
    return seen
