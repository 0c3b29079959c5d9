"""As much of ClickHouse's HTTP interface as clickhouse-connect needs, on loopback, over the real chDB."""

import base64
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

# Parameters of the HTTP interface itself. Every other one is a setting.
TRANSPORT = {
    "query",
    "query_id",
    "database",
    "wait_end_of_query",
    "client_protocol_version",
}
USERS = """<clickhouse>
  <profiles><default/>{}</profiles>
  <users><default><password/><profile>default</profile></default></users>
</clickhouse>"""


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        parameters = dict(parse_qsl(urlsplit(self.path).query))
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        try:
            status, reply = 200, self.run(f"{parameters.get('query', '')}\n{body}".strip(), parameters)
        except RuntimeError as error:
            status, reply = 500, str(error).encode()
        self.send_response(status)
        if status != 200:
            self.send_header("X-ClickHouse-Exception-Code", reply.split()[1].rstrip(b".").decode())
        self.send_header("Content-Length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)

    do_GET = do_POST

    def run(self, sql, parameters):
        with closing(self.server.connect()) as connection:
            if database := parameters.get("database"):
                connection.query(f"USE `{database}`")
            login = base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic ")).decode()
            if (profile := self.server.profiles.find(login.partition(":")[0] or "default")) is not None:
                # chDB takes a profile's constraints, but not its values.
                values = ", ".join(f"{it.tag} = {it.text!r}" for it in profile if it.tag != "constraints")
                connection.query(f"SET {values}")
                connection.query(f"SET profile = '{profile.tag}'")
            if settings := [
                f"{name} = {value!r}" for name, value in parameters.items() if name not in TRANSPORT
            ]:
                connection.query("SET " + ", ".join(settings))
            return connection.query(sql, "TabSeparated").bytes()

    def log_message(self, *_):
        pass


@contextmanager
def running_clickhouse(folder, profiles=""):
    """Gives the URL. chDB allows a process one folder at a time, so no other may be open meanwhile.

    `profiles` is XML for users.xml. A request runs under the profile that is named like its user.
    """
    import chdb

    path = str(folder)
    if profiles:
        users, config = folder.with_name("users.xml"), folder.with_name("config.xml")
        users.write_text(USERS.format(profiles))
        config.write_text(f"<clickhouse><users_config>{users}</users_config></clickhouse>")
        path += f"?config-file={config}"

    # The first connection keeps the engine running between requests.
    with closing(chdb.connect(path)), ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = False
        server.profiles = ElementTree.fromstring(f"<profiles>{profiles}</profiles>")
        server.connect = lambda: chdb.connect(path)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            thread.join()
