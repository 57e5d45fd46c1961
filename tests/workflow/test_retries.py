import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from running import forecause


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        self.wfile.write(
            b"HTTP/1.0 200 OK\r\n\r\n" + self.server.table if self.server.asked == 3 else b"HTTP/1.0 404 No\r\n\r\n"
        )


@pytest.mark.parametrize(("retries", "asked", "words"), [(1, 2, "Data is missing for ads"), (5, 3, "help to predict")])
def test_a_failed_fetch_is_retried_and_the_last_failure_is_reported(tmp_path, shop, retries, asked, words):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.table = 0, shop.to_csv().encode()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        (tmp_path / "my.yaml").write_text(f"""
            datasets: {{shop: {{url: "http://127.0.0.1:{server.server_port}/shop.csv"}}}}
            analyses: {{ads: {{dataset: shop, cause: ads, effect: sales, tests: [verdict]}}}}
        """)
        command = ["run", "my.yaml", "--", "--retries", retries]
        status, said = forecause(command, tmp_path, FORECAUSE_OFFLINE=0, NO_PROXY="127.0.0.1")
        server.shutdown()
    assert (status, server.asked) == (0, asked), said
    assert words in said
    assert "The report is" in said
