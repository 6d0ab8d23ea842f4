"""The clock of a search. It keeps the many LP solves out of the log, and lets Ctrl-C in only between steps."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from chubanov_engine.numbers.run import OutOfTime, Run


class Clock(Run):
    def __init__(self, outer: Run) -> None:
        super().__init__()
        self.stats, self.warnings = outer.stats, outer.warnings
        self.work = 0.0  # as `budget` counts it
        self.reserve = 0.0  # the seconds that it will take to close the proof
        self.has_heard = False  # a Ctrl-C
        self.stopped_between_steps = False
        self.outer = outer

    def tick(self) -> None:
        try:
            if self.has_heard:
                raise KeyboardInterrupt
            self.outer.tick()
        except KeyboardInterrupt:
            self.stopped_between_steps = True
            raise
        if self.reserve and self.outer.seconds_left < self.reserve:
            raise OutOfTime

    @property
    def seconds_left(self) -> float:
        return self.outer.seconds_left

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self.tick()
        yield

    @contextmanager
    def deferring_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C waits for the next tick; a second does not. A handler of the user's own is left alone."""
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._hear)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def without_handler(self) -> Iterator[None]:
        """A process that is forked inside does not inherit our handler. Only for use between steps."""
        is_ours = signal.getsignal(signal.SIGINT) == self._hear
        try:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            yield
        except KeyboardInterrupt:
            self.stopped_between_steps = True
            raise
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, self._hear)

    def _hear(self, *_: object) -> None:
        if self.has_heard:
            raise KeyboardInterrupt
        self.has_heard = True
