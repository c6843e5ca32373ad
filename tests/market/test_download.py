import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from nikkei_options.market import download as module
from nikkei_options.market.download import download
from nikkei_options.market.folder import load_market

INDEX = b"observation_date,NIKKEI225\n2012-02-01,9001.25\n2012-02-02,9002.25\n2012-02-03,9003.25\n"
MONTHLY = b"observation_date,IRSTCI01JPM156N\n2012-01-01,0.09\n2012-02-01,0.09\n"
DAILY = '題\n"データコード",FM01\'STRDCLUCON\n"単位",年％\n2012/02/01,0.05\n2012/02/02,NA\n'
INDEX_FILE = "index/fred_NIKKEI225.csv"


def reply(body, status=200, length=None):
    def send(handler):
        handler.send_response(status)
        if length:
            handler.send_header("Content-Length", str(length))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def silence(handler):
    handler.rfile.read(1)  # returns when the client gives up


@pytest.fixture(autouse=True)
def replies(monkeypatch):
    """Serve both providers on loopback; each list's last reply repeats."""
    replies = {
        "id=NIKKEI225": [reply(INDEX, length=len(INDEX))],
        "id=IRSTCI01JPM156N": [reply(MONTHLY)],
        "fm01_d_1.csv": [reply(DAILY.encode("cp932"))],
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            (queue,) = (queue for end, queue in replies.items() if self.path.endswith(end))
            (queue.pop(0) if len(queue) > 1 else queue[0])(self)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        for variable in module.ADDRESSES:
            monkeypatch.setenv(variable, f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(module, "_FIRST_PAUSE", 0)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield replies
        server.shutdown()


def test_the_downloads_make_a_market(tmp_path, capsys):
    assert download(tmp_path / "new")
    market = load_market(tmp_path / "new")
    assert list(market.closes) == [9001.25, 9002.25, 9003.25]
    assert list(market.rates) == pytest.approx([0.0009, 0.0005])
    printed = capsys.readouterr().out
    assert "terms" in printed and "3 of 3 series saved" in printed


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (reply(b"<html>Try later</html>"), "web page"),
        (reply(INDEX + b"<html>Error</html>\n"), "breaks off"),
        (reply(b""), "empty"),
        (reply(b"", 404), "HTTP 404"),
        (reply(INDEX, 503), "HTTP 503"),
        (reply(INDEX, length=len(INDEX) + 9), "cut short"),
        (reply(INDEX[:-1]), "middle of a line"),
        (reply(INDEX[:-3]), "truncated"),
        (reply(INDEX[:-19]), "lacks dates"),
        (reply(INDEX.replace(b"9002.25", b"")), "lacks dates"),
        (reply(MONTHLY), "NIKKEI225"),
        (lambda handler: None, "cut short"),
    ],
)
def test_a_bad_reply_spoils_nothing(tmp_path, capsys, replies, bad, cause):
    (tmp_path / "index").mkdir()
    (tmp_path / INDEX_FILE).write_bytes(INDEX)
    replies["id=NIKKEI225"] = [bad]
    assert not download(tmp_path)
    assert cause in capsys.readouterr().out.partition("FAILED")[2].splitlines()[0]
    assert [path.read_bytes() for path in (tmp_path / "index").iterdir()] == [INDEX]
    assert len(list((tmp_path / "rates").iterdir())) == 2


def test_a_silent_server_times_out(tmp_path, capsys, replies):
    replies["id=NIKKEI225"] = [silence]
    assert not download(tmp_path, timeout=0.2, attempts=1)
    assert "timed out" in capsys.readouterr().out


def test_an_oversized_reply_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_MAX_REPLY_BYTES", 10)
    assert not download(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("statuses", "succeeds"), [([503, 429], True), ([503, 503, 503], False), ([404], False)]
)
def test_only_passing_faults_are_retried_and_only_twice(tmp_path, replies, statuses, succeeds):
    replies["id=NIKKEI225"][:0] = [reply(b"", status) for status in statuses]
    assert download(tmp_path) == succeeds == (tmp_path / INDEX_FILE).exists()


@pytest.mark.parametrize("earlier", [b"damaged", INDEX[:-19]])
def test_a_damaged_or_older_file_is_replaced(tmp_path, earlier):
    (tmp_path / "index").mkdir()
    (tmp_path / INDEX_FILE).write_bytes(earlier)
    assert download(tmp_path)
    assert (tmp_path / INDEX_FILE).read_bytes() == INDEX
