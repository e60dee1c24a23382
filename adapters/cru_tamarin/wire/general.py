"""What Tamarin 1.11 would not send is answered as `cru run` answers it."""

from __future__ import annotations

from cru_plugin import Incomplete, Limits, Session


class GeneralSolver:
    def __init__(self, opening: str, limits: Limits) -> None:
        self._session = Session(minimal=True, limits=limits)
        self.reply(opening)

    def reply(self, text: str) -> str:
        lines: list[str] = []
        for reply in self._session.run(text):
            lines += reply.lines()
            if not getattr(reply.answer(), "complete", True) and reply.warnings:
                raise Incomplete(reply.warnings[-1])
        return "".join(f"{line}\n" for line in lines)
