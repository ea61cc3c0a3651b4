"""How far the demo has come. `emweb serve` is one process, so its pages read this from memory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`waiting` names the surveys still to come. The step and the share are the first one's."""

    waiting: tuple[str, ...] = ()
    step: str = "Starting"
    share: float = 0.0
    error: str = ""


current: Progress | None = None  # Replaced whole, so that no page sees half a change.
