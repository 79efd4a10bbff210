"""The operator's decisions on the selected points, and the commands that make them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from stripgui.components import COMPONENTS, Component
from stripgui.errors import InputError
from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.selection import Target
from stripgui.gui.state.strips import StripState
from stripgui.gui.widgets.basic import Menu, command, literal, tool
from stripgui.gui.widgets.dialogs import telling
from stripgui.phrases import counted, listing
from stripgui.plots.labels import shortened
from stripgui.project.adjusting import auto_reject
from stripgui.project.model import Project
from stripgui.project.subjects import in_strips
from stripgui.strip.inputs.observations import Use
from stripgui.strip.methods.registry import method_title

# Of a larger selection, it would be slow to find out which commands would change anything.
_MOST_TRIED = 8
# Nobody weighs up the rejection of more at once, and each costs an edit of the project.
MOST_WEIGHED = 20
SENSE_SWITCH = (
    "Leave it out of the fit, and adjust again at once. This stands in for Sense Switch 2 of the "
    "IBM 1620, which the operator set in 1965 to type the number of a bad point and recompute"
)
_NOUNS = {"plan": "'s position", "height": "'s height", None: ""}
_SENTENCES = {"rejected": "Reject {}", "control": "Restore {}", "check": "Make {} a check point"}


def marked(
    project: Project, use: Use, component: Component | None, targets: Sequence[Target]
) -> Project:
    """Targets that the decision does not apply to, such as pass points, are passed over."""
    for point, strip in targets:
        with suppress(InputError):
            project = project.mark(point, use, component, None if use == "check" else strip)
        if use == "control" and strip is None:
            for name, _, part in [key for key in project.untied if key[1] == point]:
                project = project.restore(point, part, name) if component is None else project
    return project


def affected(
    project: Project, use: Use, component: Component | None, targets: Sequence[Target]
) -> list[Target]:
    """Those that the decision would change."""
    return [one for one in targets if not marked(project, use, component, [one]).equals(project)]


def described(use: Use, component: Component | None, targets: Sequence[Target]) -> str:
    """A decision in words, such as "Reject M's height", to name its step."""
    points = [shortened(point) for point in dict.fromkeys(point for point, _ in targets)]
    what = points[0] + _NOUNS[component]
    if len(points) > 1:
        what = f"the {_NOUNS[component][3:]}s of " * bool(component) + listing(points, 4)
    elif strips := [strip for _, strip in targets if strip]:
        what += in_strips(strips)
    if use == "check" and len(points) > 1:
        return f"Make {what} check points"
    return _SENTENCES[use].format(what)


class Decisions:
    """Commands that act on the selection. Their menus and dialogs open over `parent`."""

    def __init__(self, parent: QWidget, state: StripState) -> None:
        self._parent, self._state = parent, state

        def marking(use: Use, component: Component | None) -> Callable[[], None]:
            return partial(self.mark, use, component)

        self.reject = command(
            parent,
            "&Reject point",
            marking("rejected", None),
            "Del",
            "Backspace",
            about=SENSE_SWITCH,
            icon="reject",
            short="Reject",
        )
        self.reject_plan = command(
            parent, "Reject &position", marking("rejected", "plan"), "P", about=SENSE_SWITCH
        )
        self.reject_height = command(
            parent, "Reject &height", marking("rejected", "height"), "H", about=SENSE_SWITCH
        )
        self.make_check = command(
            parent,
            "Make a &check point",
            marking("check", None),
            "C",
            about="Keep it out of the fit, to test the result",
            icon="check",
            short="Check",
        )
        self.restore = command(
            parent,
            "Re&store to the fit",
            marking("control", None),
            "U",
            about="Use it as control again",
            icon="restore",
            short="Restore",
        )
        self.correct = command(
            parent, "C&orrect a coordinate", state.selection.correction_wanted.emit, "F2"
        )
        self.reject_suspects = command(
            parent,
            "Reject all s&uspects",
            self._reject_suspects,
            "Ctrl+Shift+R",
            about="Reject every value that the tests single out, as one step that can be undone",
        )
        self._marks: dict[QAction, tuple[Use, Component | None]] = {
            self.reject: ("rejected", None),
            self.reject_plan: ("rejected", "plan"),
            self.reject_height: ("rejected", "height"),
            self.make_check: ("check", None),
            self.restore: ("control", None),
        }
        self.menu: Menu = [*self._marks, self.correct]

    def buttons(self) -> list[QToolButton]:
        reject, parts = tool(self.reject), QMenu(self._parent)
        parts.addActions([self.reject_plan, self.reject_height])
        reject.setMenu(parts)
        reject.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        return [reject, tool(self.make_check), tool(self.restore)]

    def enable(self) -> None:
        state, targets = self._state, self._state.selection.targets
        project, result = state.session.project, state.result
        # Looking for a pass point among a million would be slow, and would find no decision.
        passing = result and all(point not in result.observed.index for point, _ in targets)
        for action, (use, component) in self._marks.items():
            action.setEnabled(
                not passing
                and (
                    len(targets) > _MOST_TRIED
                    or not marked(project, use, component, targets).equals(project)
                )
            )
        self.correct.setEnabled(len(state.selection.ids) == 1)
        certain = result and any(not suspect.rivals for suspect in result.suspects)
        self.reject_suspects.setEnabled(bool(certain))

    def mark(
        self, use: Use, component: Component | None, targets: Sequence[Target] | None = None
    ) -> None:
        if chosen := targets or self._state.selection.targets:
            named = chosen
            if 1 < len(chosen) <= MOST_WEIGHED:
                named = affected(self._state.session.project, use, component, chosen) or chosen
            label = described(use, component, named)
            self._decide(label, lambda project: marked(project, use, component, chosen))

    def switch(self, strip: str, on: bool) -> None:
        label = f"Switch strip {strip} {'on' if on else 'off'}"
        self._decide(label, lambda project: project.switch(strip, on))

    def use_method(self, name: str) -> None:
        self._decide(
            f"Use {method_title(name)}", lambda project: project.with_settings(method=name)
        )

    def _decide(self, label: str, change: Callable[[Project], Project]) -> None:
        with telling(self._parent):
            self._state.session.decide(label, change(self._state.session.project))

    def pop_up(self, position: QPoint, more: Sequence[QAction] = ()) -> None:
        selection, project = self._state.selection, self._state.session.project
        if not (selection.ids or more):
            return
        menu = QMenu(self._parent, toolTipsVisible=True)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([action for action in self.menu if action and selection.ids])
        menu.addSeparator()
        menu.addActions(more)
        point = next(iter(selection.ids), "")
        strips = project.strips_with(point) if len(selection.ids) == 1 else []
        if len(strips) > 1:
            menu.addSeparator()
            choices = [(f"strip {strip}", [strip]) for strip in strips] + [("all strips", strips)]
            for where, names in choices:
                out = all((n, point, part) in project.untied for n in names for part in COMPONENTS)
                action = menu.addAction(literal(f"{'Restore' if out else 'Reject'} in {where}"))
                run = partial(self.mark, "control" if out else "rejected", None)
                action.triggered.connect(partial(_call, run, [(point, name) for name in names]))
        menu.popup(position)

    def _reject_suspects(self) -> None:
        state = self._state
        with telling(self._parent):
            before = state.session.project
            project, rejected = run_blocking(
                self._parent, "Rejecting", partial(auto_reject, before)
            )
            if not rejected:
                suspects = state.result.suspects if state.result else ()
                raise InputError(
                    "Nothing was rejected: the method cannot do without these values. "
                    "Add control, or choose a simpler method."
                    if any(suspect.is_certain for suspect in suspects)
                    else "Nothing was rejected: these suspects need your own decision."
                )
            label = f"Reject {counted(len(rejected), 'suspect')}"
            lines = [f"• {suspect.hint}" for suspect in rejected]
            state.session.decide(label, project, "\n".join(["Rejected automatically:", *lines]))


def _call(run: Callable[[list[Target]], None], targets: list[Target], *_: object) -> None:
    run(targets)
