"""The server: who may ask, and what each address does."""

from __future__ import annotations

import io
import logging
import mimetypes
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import flask
import msgspec
from flask import Response, abort, request
from werkzeug.serving import make_server

from malbp.app import downloads, launching, views
from malbp.app.actions import ACTIONS, people, projects
from malbp.app.actions.action import Action, note
from malbp.app.preview import Upload
from malbp.app.state import AppState
from malbp.app.store import Folder
from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.basics.quantities import to_count
from malbp.reports import words

_HOST = "127.0.0.1"
_HTTP_PORT = 80
_LONGEST_ACTION = 5_000_000  # bytes
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_REFUSAL = "This page is only for the person who started it. Open the whole address that `malbp app` printed.\n"
_UPLOADS: dict[str, Callable[[AppState, Upload], str | None]] = {
    "tasks": projects.open_file,
    "anew": lambda state, file: projects.open_file(state, file, anew=True),
    "update": projects.update_tasks,
    "precedence": projects.open_precedence,
    "plan": projects.open_plan,
    "matrix": people.open_matrix,
}


def serve(
    source: str | None,
    project: Path | None,
    scenario: str | None,
    port: int,
    announce: Callable[[str], object],
    *,
    browse: bool,
) -> None:
    """Until Ctrl-C."""
    try:
        listener = socket.create_server((_HOST, to_count(port, "the port", 65_535, least=0)))
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}); name another, or 0 for any") from None
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # it would print each address, with the token
    with listener:
        state, token, port = AppState(Folder()), secrets.token_urlsafe(24), listener.getsockname()[1]
        launching.open_at_start(state, source, project, scenario)
        state.warm_up()
        server = make_server(_HOST, port, make_app(state, token, port), threaded=True, fd=listener.fileno())
        address = f"http://{_HOST}:{port}/?token={token}"
        announce(address)
        if browse:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.service_actions = lambda: launching.save_drafts(state)  # type: ignore[method-assign]
        with suppress(KeyboardInterrupt):
            launching.end_with_the_terminal()
            server.serve_forever()
        launching.close(state)


def make_app(first: AppState, token: str, port: int) -> flask.Flask:
    app = flask.Flask(__name__)
    hosts = [f"{_HOST}:{port}"]
    if port == _HTTP_PORT:  # which a browser leaves out
        hosts.append(_HOST)
    origins = [None, *(f"http://{host}" for host in hosts)]

    # On Windows, the registry may call these plain text, which a browser would not run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")

    @app.before_request
    def admit() -> Response | None:
        """Other programs lack the token. A web page that has it still has its own origin, or its own name for us."""
        has_token = secrets.compare_digest(request.args.get("token", "").encode(), token.encode())
        is_ours = request.headers.get("Host") in hosts and request.headers.get("Origin") in origins
        return None if has_token and is_ours else Response(_REFUSAL, 403, mimetype="text/plain")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    def current() -> AppState:
        """That of the tab which asks. A new tab gets the project that was opened last."""
        state = first.all.get(request.args.get("project", "")) or list(first.all.values())[-1]
        state.collect()
        return state

    def is_outdated(state: AppState) -> bool:
        """Whether the page that asks shows an earlier state: another tab or another app has changed it since."""
        return request.args.get("seen", str(state.revision)) != str(state.revision)

    def shown(state: AppState, tab: str | None = None, **more: bool) -> Response:
        return flask.jsonify(views.regions(state, token, tab or request.args.get("tab")) | more)

    def changed(change: Callable[[AppState], str | None]) -> Response:
        """An outdated page is refused, and brought up to date."""
        tabs: list[str | None] = [None]
        with first.lock:
            state = current()
            if is_outdated(state):
                return shown(state, outdated=True)
            return shown(state.do(lambda: tabs.append(change(state))), tabs[-1])

    @app.get("/")
    def page() -> str:
        with first.lock:
            return views.page(current(), token, request.args.get("tab"))

    @app.get("/view")
    def view() -> Response:
        with first.lock:
            return shown(current())

    @app.post("/do")
    def act() -> Response:
        request.max_content_length = _LONGEST_ACTION
        try:
            action = msgspec.json.decode(request.get_data(), type=Action)
        except (msgspec.MsgspecError, UnicodeError) as error:
            abort(400, str(error))
        if action.do == "note":
            with first.lock:
                state = current()
                if is_outdated(state):
                    return shown(state, outdated=True)
                note(state, action.form)
            return flask.jsonify({})
        handle = ACTIONS.get(action.do) or abort(400, "There is no such action.")

        def change(state: AppState) -> str | None:
            note(state, action.form)
            return handle(state, action)

        return changed(change)

    @app.post("/upload/<kind>")
    def upload(kind: str) -> Response:
        name = words.printable(PureWindowsPath(request.args.get("name", "")).name)[:200] or "upload"
        take, stream = _UPLOADS.get(kind) or abort(404), io.BufferedReader(request.stream)  # type: ignore[type-var]
        return changed(lambda state: take(state, Upload(name, files.read_stream(stream, name))))

    @app.get("/download/<kind>/<suffix>")
    def download(kind: str, suffix: str) -> Response:
        """In the place of a file that cannot be made, the answer is the page, which says why."""
        state = current()
        try:
            with state.lock:
                if is_outdated(state):
                    return shown(state, outdated=True)
                make = downloads.maker(state, kind, suffix) or abort(404)
            data, said = make()
        except InputError as error:
            with state.lock:
                state.said, state.problems = "", error.problems
                return shown(state)
        with state.lock:
            state.said = said or state.said
        return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=f"{kind}.{suffix}")

    return app
