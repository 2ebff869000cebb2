"""The app's page without a browser. It sends what app.js would, and reads the words that come back."""

import html
import json
import os
import re
import shlex
from pathlib import Path

from malbp.app.server import make_app
from malbp.app.state import AppState
from malbp.app.store import Folder, key_of

LAMP = "id,name,time (s),predecessors\na,Fit,8,\nb,Carry,2,a\nc,Glue,17,b\nd,Check,3,c\n"


class Page:
    """Given another page, it is a second tab of that app."""

    def __init__(self, beside=None):
        self.first = beside.first if beside else AppState(Folder())
        app = make_app(self.first, "secret", 8000)
        app.testing = True
        self.project = beside.project if beside else "0"
        self.client, self.tab, self.seen = app.test_client(), "", self.state.revision

    @property
    def state(self):
        return self.first.all[self.project]

    def ask(self, path, data=None, **query):
        method, query = (
            "GET" if data is None else "POST",
            {"token": "secret", "project": self.project, "tab": self.tab, "seen": self.seen} | query,
        )
        return self.client.open(path, method=method, data=data, query_string=query, base_url="http://127.0.0.1:8000")

    def shown(self, response):
        """The page's words, once its jobs have ended."""
        assert response.status_code == 200
        answer, self.was_outdated = response.json, response.json.get("outdated", False)
        self.project, self.tab = answer["project"], answer["tab"]
        while answer["busy"]:
            self.state.last_job.wait()
            answer = self.ask("/view").json
        self.html, self.seen = "".join(answer["regions"].values()), answer["revision"]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.html)).split())

    def look(self, tab=None):
        self.tab = tab or self.tab
        return self.shown(self.ask("/view"))

    def do(self, action, form=None, *, of=None, onto=None, text=None, **more):
        """It is about the task, the person or the scenario that has the name `of`."""
        keys = {name: key_of(value) for name, value in (("key", of), ("onto", onto)) if value is not None}
        sent = {"do": action, "form": form or {}, "texts": [] if text is None else [text]} | keys | more
        return self.shown(self.ask("/do", json.dumps(sent)))

    def upload(self, name, data, kind="tasks"):
        return self.shown(self.ask(f"/upload/{kind}", data, name=name))

    def download(self, kind, suffix):
        response = self.ask(f"/download/{kind}/{suffix}")
        assert "Content-Disposition" in response.headers, self.shown(response)
        return response.data

    def balanced(self, table=LAMP, **form):
        self.upload("lamp.csv", table)
        return self.do("balance", form or {"workers": "3", "max_per_station": "2"})

    @property
    def line(self):
        return [(station.workers, "".join(station.tasks)) for station in self.state.scenario.stations]

    @property
    def path(self):
        return self.state.document.path

    def run_its_command(self, cli, kind):
        """Returns the JSON that is downloaded, and the one that the command writes."""
        command = html.unescape(re.search("<code>(.*)</code>", self.html)[1])
        _, *words = shlex.split(command.replace(os.sep, "/"))  # a backslash in a Windows path is no escape
        assert cli("malbp", *words[:-6], *words[-2:])[0] == 0
        both = json.loads(self.download(kind, "json")), json.loads(Path(words[-1]).read_text(encoding="utf-8"))
        for station in (station for document in both for station in document.get("stations", ())):
            station.pop("number", None)  # which a plan may leave out
        return both
