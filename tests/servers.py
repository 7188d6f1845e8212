"""A web server on this machine, which serves files from memory and notes what it sends."""

import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    """A query, such as ?chunked, makes it a poorer server."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        name, _, query = self.path[1:].partition("?")
        self.server.on_request()
        if name not in self.server.files or self.server.failure:
            self.send_error(self.server.failure or 404)
            return
        data, headers = self.server.files[name], {}
        if (asked := re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")) and not query:
            start, size = int(asked[1]), len(data)
            data = data[start : int(asked[2]) + 1]
            headers["Content-Range"] = f"bytes {start}-{start + len(data) - 1}/{size}"
        if query == "chunked":
            headers["Transfer-Encoding"], data = "chunked", b"%x\r\n%s\r\n0\r\n\r\n" % (len(data), data)
        elif query == "no-length":
            headers["Connection"] = "close"
        else:
            headers["Content-Length"] = len(data)
        body = data if self.command == "GET" else b""
        self.server.sent.append(len(body))
        self.send_response(206 if "Content-Range" in headers else 200)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    do_HEAD = do_GET

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 256
    failure = None  # a status for every request

    def __init__(self, files):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.url = files, f"http://127.0.0.1:{self.server_port}"
        self.sent = []  # the size of each answer

    def on_request(self):
        pass

    def take_sent(self):
        sent, self.sent = self.sent, []
        return sent


@contextmanager
def serving(files):
    with Server(files) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
