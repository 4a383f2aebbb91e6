"""Getting the data, against a server on loopback."""

import hashlib
import http.server
import io
import json
import socket
import threading
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from pipeline import planned_jobs, snakemake
from replication.errors import PipelineError
from replication.steps import download, sources

CONTENT = b"weeks,arm\n" * 5000


def archive():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        file.writestr("data/file.dta", CONTENT)
    return packed.getvalue()


class Handler(http.server.BaseHTTPRequestHandler):
    """Gives the answers in `server.failures` first: "stall", "hang up", "cut", or a status and its Retry-After."""

    def do_GET(self):
        self.server.requests.append(self.path)
        body = self.server.files.get(self.path)
        failure = self.server.failures.pop(0) if self.server.failures else None
        if failure == "hang up":
            return
        status, retry_after = failure if isinstance(failure, tuple) else (200 if body else 404, None)
        body = body if status == 200 else b""
        self.send_response(status)
        if retry_after:
            self.send_header("Retry-After", retry_after)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:20_000] if self.path == "/cut" or failure in ("cut", "stall") else body)
        if failure == "stall":
            self.rfile.read()  # until the client gives up

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("IVDUR_DATA", "IVDUR_OFFLINE", "IVDUR_REQUIRE_DATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "_unreachable", {})
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files = {"/good": CONTENT, "/cut": CONTENT, "/wrong": b"other", "/all.zip": archive()}
        running.requests, running.failures, running.waits = [], [], []
        monkeypatch.setattr(download, "time", SimpleNamespace(sleep=running.waits.append))
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def source(server, *paths):
    addresses = [f"http://127.0.0.1:{server.server_port}/{path}" for path in paths]
    return {"sha256": hashlib.sha256(CONTENT).hexdigest(), "addresses": addresses}


def files_left():
    return [str(path) for path in Path().rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "paths", [["good"], ["all.zip#data/file.dta"], ["absent", "good"], ["wrong", "good"]]
)
def test_a_download_is_kept_and_not_repeated(server, paths):
    for _ in range(2):
        assert sources.obtain("file.dta", source(server, *paths)).read_bytes() == CONTENT
    assert files_left() == ["data/file.dta"] and len(server.requests) == len(paths)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("wrong", "has the SHA-256"),
        ("cut", "broke off"),
        ("good#x", "not an archive"),
        ("all.zip#x", "that holds x"),
    ],
)
def test_a_bad_download_is_an_error_and_leaves_nothing(server, path, message):
    with pytest.raises(PipelineError, match=message):
        sources.obtain("file.dta", source(server, path, "absent"))
    assert files_left() == []


@pytest.mark.parametrize(
    ("failures", "waits"),
    [
        ([(503, None), (502, None), (429, None)], [1, 2, 4]),
        ([(429, "7"), (503, "soon")], [7, 2]),
        ([(503, "Wed, 21 Oct 2015 07:28:00 GMT")], [1]),
        (["hang up", "cut"], [1, 2]),
    ],
)
def test_a_passing_failure_is_tried_again_after_the_wait_that_it_asks_for(server, capsys, failures, waits):
    server.failures += failures
    assert sources.obtain("file.dta", source(server, "good")).read_bytes() == CONTENT
    assert server.waits == waits
    assert capsys.readouterr().err.count("Trying again") == len(waits)


@pytest.mark.parametrize(
    ("failures", "answer"),
    [
        ([(503, None)] * 4, "answered 503 Service Unavailable on the last of 4 tries"),
        ([(429, "3600")], "answered 429 Too Many Requests and asked for a wait of 3600 s"),
        ([(403, None)], "answered 403 Forbidden"),
        (["stall"] * 4, "sent nothing for 0.1 s on the last of 4 tries"),
    ],
)
def test_a_lasting_failure_names_each_address_and_its_answer(server, monkeypatch, failures, answer):
    if "stall" in failures:
        monkeypatch.setattr(download, "TIMEOUT", (3, 0.1))
    server.failures += failures
    given = source(server, "good", "absent")
    with pytest.raises(sources.MissingFileError) as missing:
        sources.obtain("file.dta", given)
    first, second = given["addresses"]
    assert str(missing.value).startswith(f"{first} {answer}. {second} answered 404 Not Found")
    assert len(server.waits) >= len(failures) - 1 and files_left() == []


def test_without_a_network_nothing_is_waited_for_and_the_file_is_missing_unless_required(server, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}/file"
        unreachable = source(server) | {"addresses": [address]}
        assert not sources.get_data("file.dta", unreachable, 0)["available"]
        assert f"{address} could not be reached (Connection refused)" in capsys.readouterr().err
        with pytest.raises(PipelineError, match=r"file\.dta is missing.*refused.*put it in data/"):
            sources.get_data("file.dta", unreachable, 0, required=True)
    assert server.waits == []


def test_a_local_copy_comes_first_and_is_checked(server, monkeypatch, tmp_path):
    local = tmp_path / "my data" / "file.dta"
    local.parent.mkdir()
    local.write_bytes(CONTENT)
    monkeypatch.setenv("IVDUR_DATA", str(local.parent))
    assert sources.obtain("file.dta", source(server, "good")) == local
    local.write_bytes(CONTENT[:-1])
    with pytest.raises(PipelineError, match="is not the published file"):
        sources.obtain("file.dta", source(server, "good"))
    assert server.requests == [] and local.exists()


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("IVDUR_OFFLINE", "1")
    with pytest.raises(sources.MissingFileError, match="IVDUR_OFFLINE is set"):
        sources.obtain("file.dta", source(server, "good"))
    assert server.requests == []


@pytest.fixture(scope="module")
def illinois(real_data):
    """Found before `server` clears IVDUR_DATA."""
    return real_data("illinois.dta").read_bytes()


def test_the_same_command_tries_again_and_the_real_file_replaces_the_stand_in(illinois, server, tmp_path):
    (address,) = source(server, "illinois")["addresses"]
    (tmp_path / "mine.json").write_text(json.dumps({"data": {"illinois.dta": {"addresses": [address]}}}))
    table = tmp_path / "results/bijwaard_ridder_1998/tables/sample.md"

    def run(*more, check=True):
        arguments = ["bijwaard_ridder_1998_sample", "--configfile", tmp_path / "mine.json", *more]
        return snakemake(tmp_path, *arguments, online=True, check=check).stdout

    server.failures += [(503, "3600")]
    first, why = run(), f"{address} answered 503 Service Unavailable"
    assert why in first.partition("Job stats")[0] and why in first.splitlines()[-2]
    assert "Get illinois.dta from https://" in first.splitlines()[-1]
    assert "SYNTHETIC" in table.read_text() and len(server.requests) == 1

    second = run()
    assert f"{address} answered 404" in second.splitlines()[-2] and planned_jobs(second) == []
    assert "illinois.dta is missing, and require_data is set" in run(
        "--config", "require_data=true", check=False
    )

    server.files["/illinois"] = illinois
    assert "SYNTHETIC" not in run() + table.read_text() and "12074" in table.read_text()
    assert planned_jobs(run("--config", "require_data=true")) == []
