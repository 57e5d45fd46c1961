"""A password or key in a url reaches the server, and nothing else."""

import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from running import FORECAUSE, run

LOGIN = "ann-SECRET:pass-SECRET"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        moves = {"/moved": "/good/shop.csv?key=SECRET-2", "/loop": self.path, "/broken": "http://[SECRET/?key=SECRET"}
        if target := moves.get(self.path.partition("/shop")[0]):
            self.wfile.write(f"HTTP/1.0 302 Found\r\nLocation: {target}\r\n\r\n".encode())
        elif self.path.startswith("/good") and self.headers["Authorization"] == self.server.login:
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + self.server.table)
        else:
            self.wfile.write(b"HTTP/1.0 401 No\r\n\r\n")


def test_no_output_log_or_message_holds_a_secret(tmp_path, shop):
    out, config = tmp_path / "out", tmp_path / "my.yaml"
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.table = [], shop.to_csv().encode()
        server.login = f"Basic {base64.b64encode(LOGIN.encode()).decode()}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://{LOGIN}@127.0.0.1:{server.server_port}/{{}}/shop.csv?key=SECRET-1".format
        datasets = {"had": {"url": url("moved")}, "lost": {"url": [url("loop"), url("broken"), url("refused")]}}
        pair = {"cause": "ads", "effect": "sales", "tests": "linear"}
        analyses = {name: {"dataset": name, **pair} for name in datasets}
        config.write_text(json.dumps({"datasets": datasets, "analyses": analyses}), encoding="utf-8")
        command = [*FORECAUSE, str(config), "--out", str(out), "--", "--verbose", "--printshellcmds"]
        status, said = run(command, tmp_path, FORECAUSE_OFFLINE=0, NO_PROXY="127.0.0.1")
        server.shutdown()

    assert status == 0
    assert {"/moved/shop.csv?key=SECRET-1", "/good/shop.csv?key=SECRET-2"} <= set(server.asked)
    assert "shop.csv?key=***" in (out / "results/had/result.json").read_text(encoding="utf-8")
    assert "/loop/shop.csv?key=***: it redirects in a loop" in said
    assert "SECRET" not in said
    written = {path: path.read_bytes() if path.is_file() else b"" for path in out.rglob("*")}
    assert [path for path, content in written.items() if "SECRET" in path.name or b"SECRET" in content] == []
