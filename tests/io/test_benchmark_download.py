import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from reopt_gnn.io import benchmarks
from reopt_gnn.io.benchmarks import find_instance
from reopt_gnn.problem.errors import InputError

FILES = {
    "X-n143-k7.vrp": b"instance",
    "X-n143-k7.sol": b"solution",
    "XXL/Ghent1.vrp": b"large instance",
    "XXL/Ghent1.sol": b"large solution",
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    digests = {path: hashlib.sha256(content).hexdigest() for path, content in FILES.items()}
    monkeypatch.setattr(benchmarks, "checksums", lambda: digests)
    monkeypatch.setenv("REOPT_GNN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("REOPT_GNN_DATA", raising=False)
    return tmp_path / "cache" / "instances"


@pytest.fixture
def server():
    state = SimpleNamespace(files=dict(FILES), requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            content = state.files.get(self.path[1:])
            self.send_response(404 if content is None else 200)
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        state.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield state
        http.shutdown()


@pytest.mark.parametrize(
    ("name", "remote"), [("X-n143-k07", "X-n143-k7"), ("ghent1", "XXL/Ghent1")]
)
def test_an_instance_and_its_solution_are_downloaded_once(server, cache, name, remote):
    path = find_instance(name, base_url=server.url)
    assert path.parent == cache
    assert path.read_bytes() == FILES[f"{remote}.vrp"]
    assert path.with_suffix(".sol").read_bytes() == FILES[f"{remote}.sol"]
    assert find_instance(name, base_url=server.url) == path
    assert len(server.requests) == 2


@pytest.mark.parametrize("place", ["Ghent1.vrp", "XXL/Ghent1.vrp"])
def test_the_data_folder_comes_before_a_download(server, tmp_path, monkeypatch, place):
    (tmp_path / "XXL").mkdir()
    (tmp_path / place).touch()
    monkeypatch.setenv("REOPT_GNN_DATA", str(tmp_path))
    assert find_instance("Ghent1", base_url=server.url) == tmp_path / place
    assert not server.requests


@pytest.mark.parametrize(
    ("content", "message"), [(b"inst", "checksum"), (b"x" * 101, "larger"), (None, "Not Found")]
)
def test_a_bad_download_leaves_no_instance_behind(server, cache, monkeypatch, content, message):
    monkeypatch.setattr(benchmarks, "MAX_DOWNLOAD_BYTES", 100)
    server.files["X-n143-k7.vrp"] = content
    with pytest.raises(InputError, match=message):
        find_instance("X-n143-k7", base_url=server.url)
    assert not (cache / "X-n143-k7.vrp").exists()


@pytest.mark.parametrize(("listening", "cause"), [(True, "timed out"), (False, "")])
def test_a_silent_or_absent_server_gives_the_offline_advice(listening, cause):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        url = f"http://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{cause}. To work offline.*REOPT_GNN_DATA"):
            find_instance("X-n143-k7", base_url=url, timeout=0.1)


def test_an_unknown_name_gets_a_suggestion_and_no_request(server):
    with pytest.raises(InputError, match="Did you mean X-n143-k7"):
        find_instance("X-n143-k8", base_url=server.url)
    assert not server.requests
