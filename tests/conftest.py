import pytest

from auxtransform.cli.main import run
from auxtransform.tlc import discovery
from helpers import Outcome


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """Every test works in an empty folder, and a crash is a failure rather than a diagnostic."""
    folder = tmp_path / "work"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("AUXTRANSFORM_DEBUG", "1")
    # Models here are so small that Java's start-up is most of the time.
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1", prepend=" ")
    return folder


@pytest.fixture
def cli(capsys):
    def invoke(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke


def pytest_addoption(parser):
    parser.addoption("--without-java", action="store_true", help="Only tests that need no Java.")


@pytest.fixture(autouse=True)
def java_is_wanted(request, monkeypatch):
    """With --without-java, a test ends where it first asks for Java. Otherwise that must work."""
    if request.config.getoption("--without-java"):
        if request.node.get_closest_marker("java"):
            pytest.skip("needs Java")
        monkeypatch.setattr(discovery, "require_java", lambda _: pytest.skip("needs Java"))
