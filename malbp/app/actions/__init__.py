"""What each action of the page does: `on_move` does `move`. One that returns a tab takes the page there."""

from __future__ import annotations

from collections.abc import Callable

from malbp.app.actions import asking, folder, line, people, projects, scenarios, shares, tasks
from malbp.app.actions.action import Action, Tab
from malbp.app.state import AppState

ACTIONS: dict[str, Callable[[AppState, Action], Tab | None]] = {
    name.removeprefix("on_"): handle
    for module in (folder, projects, tasks, people, asking, line, shares, scenarios)
    for name, handle in vars(module).items()
    if name.startswith("on_")
}
