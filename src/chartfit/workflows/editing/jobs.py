"""Runs slow work beside the user's. It owns every job's state, and alone decides what is stale.

A task says how to `ask` the present state what is wanted. Its job keeps the request that it set out with, and is
stale as soon as asking gives another. So no result is ever applied to a state that it was not made for.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, Protocol, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.events import Event
from chartfit.core.progress import Cancelled, Progress

Request = TypeVar("Request")
Result = TypeVar("Result")


class State(Enum):
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()


class Executor(Protocol):
    def submit(self, work: Callable[[], None], then: Callable[[], None]) -> None:
        """Run `work` on another thread, and afterwards `then` on the caller's."""

    def wait(self) -> None:
        """Block until the work under way has ended and been followed up, or for some seconds."""


def _ignore(*_: object) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Task(Generic[Request, Result]):
    kind: str
    """One job of a kind runs at a time."""
    title: str
    """Shown in the status bar; a job without one runs unseen."""
    ask: Callable[[], Request | None]
    """All that the result depends on, as it is now. None if it is no longer wanted."""
    work: Callable[[Request, Progress], Result]
    done: Callable[[Result], object] = _ignore
    failed: Callable[[str], object] | None = None
    """Gets the cause. By default the user is told."""
    cancelled: Callable[[], object] = _ignore
    """The user has stopped it."""
    stale: Callable[[], object] | None = None
    """Given this, a stale job is dropped; otherwise it starts again on the new request."""
    queued: bool = False
    """It waits for earlier jobs of its kind, where otherwise it would replace them."""
    edits: bool = False
    """Its end changes the document, which must not happen in the middle of a drag."""
    lasting: bool = False
    """It goes on when the document is closed."""


def one_off(
    kind: str, title: str, work: Callable[[Progress], Result], done: Callable[[Result], object], **options: Any
) -> Task[bool, Result]:
    """Make a task that has all it needs already, and so cannot go stale."""
    return Task(kind, title, lambda: True, lambda _, progress: work(progress), done, **options)


@dataclass(eq=False)
class Job(Generic[Request, Result]):
    task: Task[Request, Result]
    request: Request | None
    state: State = State.RUNNING
    share: float = 0.0
    result: Result | None = None
    error: str = ""


class Runner:
    def __init__(self, executor: Executor, tell: Callable[[str], object]) -> None:
        self.changed: Event[[]] = Event()
        self.is_delivering = False
        """A job's end is being acted on, so the edit under way is not the user's."""
        self._executor, self._tell = executor, tell
        self._active: dict[str, Job[Any, Any]] = {}
        """By kind, until its thread has ended, even if it was cancelled."""
        self._waiting: list[Job[Any, Any]] = []
        self._newest: dict[str, Job[Any, Any]] = {}
        self._held: list[Callable[[], None]] | None = None

    @property
    def live(self) -> list[Job[Any, Any]]:
        return [job for job in (*self._active.values(), *self._waiting) if job.state is State.RUNNING]

    @property
    def shown(self) -> list[Job[Any, Any]]:
        return [job for job in self.live if job.task.title]

    def busy(self, kind: str | None = None) -> bool:
        return any(kind in (None, job.task.kind) for job in (*self._active.values(), *self._waiting))

    def latest(self, kind: str) -> Job[Any, Any] | None:
        """Give the newest job of a kind in whatever state, unless it is stale."""
        job = self._newest.get(kind)
        return job if job and job.request is not None and job.task.ask() == job.request else None

    def start(self, task: Task[Any, Any]) -> None:
        if not task.queued:
            self.forget(task.kind)
        request = task.ask()
        if request is not None:
            self._newest[task.kind] = job = Job(task, request)
            self._waiting.append(job)
            self._launch()

    def ensure(self, task: Task[Any, Any]) -> None:
        """Start the task unless its present request has been taken up already, with whatever outcome."""
        if self.latest(task.kind) is None:
            self.start(task)

    def review(self) -> None:
        """Restart or drop the jobs that have gone stale. Call it after every change of what tasks ask about."""
        for job in self.live:
            self._check_for_staleness(job)
        self._launch()

    def _check_for_staleness(self, job: Job[Any, Any]) -> None:
        if job.state is not State.RUNNING:
            return
        request = job.task.ask()
        if request != job.request:
            self._handle_stale(job, request)

    def _handle_stale(self, job: Job[Any, Any], request: object) -> None:
        task = job.task
        if request is None or task.stale:
            self._stop(job)
            if self._newest.get(task.kind) is job:
                del self._newest[task.kind]
            if task.stale:
                task.stale()
        elif job in self._waiting:
            job.request = request
        else:
            job.state = State.CANCELLED
            again = Job(task, request)
            self._waiting.insert(0, again)
            if self._newest.get(task.kind) is job:
                self._newest[task.kind] = again

    def forget(self, kind: str) -> None:
        """Stop the jobs of a kind without a word, and drop what they found."""
        for job in self.live:
            if job.task.kind == kind:
                self._stop(job)
        self._newest.pop(kind, None)

    def forget_document(self) -> None:
        for kind in [kind for kind, job in self._newest.items() if not job.task.lasting]:
            self.forget(kind)
        for job in self.live:
            if not job.task.lasting:
                self._stop(job)

    def cancel_shown(self) -> None:
        """Stop the jobs that the status bar shows, and tell their tasks that the user has cancelled them."""
        jobs = self.shown
        for job in jobs:
            self._stop(job)
        for job in jobs:
            job.task.cancelled()

    def _stop(self, job: Job[Any, Any]) -> None:
        job.state = State.CANCELLED
        if job in self._waiting:
            self._waiting.remove(job)
        self.changed.emit()

    def hold_edits(self) -> None:
        self._held = self._held or []

    def release_edits(self) -> None:
        held, self._held = self._held or [], None
        for finish in held:
            finish()

    def finish_lasting(self) -> None:
        while any(job.task.lasting for job in self.live):
            self._executor.wait()

    def shut_down(self) -> None:
        for job in self.live:
            self._stop(job)
        self._executor.wait()

    def _launch(self) -> None:
        for job in list(self._waiting):
            if job.task.kind not in self._active:
                self._waiting.remove(job)
                request = job.task.ask()
                if request == job.request:
                    job.request = request  # what it carries besides has changed while it waited
                self._active[job.task.kind] = job
                self._submit(job)
        self.changed.emit()

    def _submit(self, job: Job[Any, Any]) -> None:
        errors: list[Exception] = []

        def report(share: float) -> None:
            job.share = share
            if job.state is not State.RUNNING:
                raise Cancelled

        def work() -> None:
            try:
                report(0)
                job.result = job.task.work(job.request, report)
            except Exception as error:
                errors.append(error)

        self._executor.submit(work, lambda: self._finish(job, next(iter(errors), None)))

    def _finish(self, job: Job[Any, Any], error: Exception | None) -> None:
        if self._held is not None and job.task.edits and job.state is State.RUNNING:
            self._held.append(lambda: self._finish(job, error))
            return
        self._check_for_staleness(job)
        was_delivering, self.is_delivering = self.is_delivering, True
        try:
            if job.state is State.RUNNING:
                self._deliver(job, error)
        finally:
            # Only now, so that the next in line asks for what this one has left.
            self.is_delivering = was_delivering
            del self._active[job.task.kind]
            self._launch()

    def _deliver(self, job: Job[Any, Any], error: Exception | None) -> None:
        if error is None:
            job.state = State.DONE
            job.task.done(job.result)
            return
        expected = isinstance(error, InputError)
        job.state = State.FAILED
        job.error = str(error) if expected else f"Something went wrong inside chartfit ({type(error).__name__})."
        (job.task.failed or self._tell)(job.error)
        if not expected:
            raise error
