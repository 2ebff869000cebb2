import os
import secrets
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from malbp.kernels import compiler, folder, worker

# Seeded and quick. MALBP_EXAMPLES=2000 runs more examples, and MALBP_NEW_SEED=1 others.
settings.register_profile(
    "malbp",
    derandomize="MALBP_NEW_SEED" not in os.environ,
    max_examples=int(os.environ.get("MALBP_EXAMPLES", 32)),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("malbp")

os.environ.setdefault("MPLBACKEND", "agg")  # no test opens a window
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of the many commands would parse all the source again

# A background job starts with Ctrl-C ignored, and would hand that on to the commands that the tests interrupt.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Compile every kernel first, so that no test runs in the interpreter or leaves a compile running."""
    if not hasattr(session.config, "workerinput") and not folder.is_marked(compiler.EVERYTHING):
        compiler.compile_now(list(compiler.all_kits()), bool)
        worker.compile_kits(list(compiler.all_kits()))


@pytest.fixture
def shared():
    beside = Path(__file__).parents[2] / "shared"
    if not beside.is_dir():
        pytest.skip("the public data sets are not beside the project")
    return beside


@pytest.fixture(autouse=True)
def projects(tmp_path_factory, monkeypatch):
    """The app's own folder, which in a test is never the user's."""
    data = tmp_path_factory.getbasetemp() / f"data-{secrets.token_hex(8)}"
    monkeypatch.setenv("MALBP_PROJECTS", str(data))
    return data


@pytest.fixture
def page(projects, monkeypatch):
    from app_page import Page

    monkeypatch.setattr("malbp.app.state._PAUSE", 0)
    return Page()


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run `malbp` or `compare` in this process, in an empty folder: returns (status, output, errors)."""
    import logging

    import compare.__main__
    import malbp.__main__

    monkeypatch.chdir(tmp_path)
    logger = logging.getLogger("malbp")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "propagate", True)
    monkeypatch.setattr(os, "_exit", sys.exit)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)

    def run(command, *more):
        name, *arguments = command.split()
        monkeypatch.setattr(sys, "argv", [name, *arguments, *map(str, more)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            (compare.__main__ if name == "compare" else malbp.__main__).main()
        return (ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def plug_ins(tmp_path, monkeypatch):
    """Install the solvers of `misbehaving.py` through entry points, here and in new processes."""
    from malbp.solving import registry

    source = (Path(__file__).parent / "misbehaving.py").read_text()
    names = [line[4:].partition("(")[0] for line in source.splitlines() if line.startswith("def ")]
    site = tmp_path / "site"
    info = site / "misbehaving-1.dist-info"
    info.mkdir(parents=True)
    (site / "misbehaving.py").write_text(source)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: misbehaving\nVersion: 1\n")
    points = "".join(f"{name} = misbehaving:{name}\n" for name in names)
    (info / "entry_points.txt").write_text(f"[malbp.solvers]\n{points}absent = no_such_module:solve\n")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    registry._entry_points.cache_clear()
    yield
    registry._entry_points.cache_clear()
