"""What the panels of one view share."""

from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from stripgui.gui.state.session import Session

R = TypeVar("R")


class ViewState(QObject, Generic[R]):
    """`result` is of the session's present project, or else None: it is never stale.

    `changed` tells each panel to show the result, or to withdraw what it showed of the last one.
    """

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.result: R | None = None
