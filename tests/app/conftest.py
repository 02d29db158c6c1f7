import http.client
import json
import os
import subprocess
import sys
import time
from urllib.parse import urlsplit

import pytest

from helpers import install_the_example_plugin


class Server:
    """`islandkit app` in a process of its own, and requests as its page makes them."""

    def __init__(self, root):
        self.root, self.environment = root, dict(os.environ)
        self.start()

    def start(self):
        command = [sys.executable, "-m", "islandkit", "app", str(self.root), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=self.environment)
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port = parts.port
        self.own = {"Cookie": f"islandkit-{self.port}={parts.query[6:]}", "Origin": f"http://{parts.netloc}"}

    def stop(self):
        self.process.terminate()
        self.process.communicate()

    def request(self, path, body=None, **headers):
        """A header of None is left out."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        sent = {name: value for name, value in (self.own | headers).items() if value is not None}
        content = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, content, sent)
        response = connection.getresponse()
        return response.status, response.read()

    def api(self, path, body=None):
        status, content = self.request(f"/api/{path}", body)
        assert status == 200, content
        return json.loads(content)

    def ended(self, study):
        """The newest run, once it is no longer under way."""
        for _ in range(1000):
            if (run := self.api(f"studies/{study}/runs")["runs"][0])["status"] != "running":
                return run
            time.sleep(0.3)
        raise TimeoutError

    def save(self, study, values, *actions):
        version = self.api(f"studies/{study}/form", {})["version"]
        edits = [*actions, *({"name": name, "value": value} for name, value in values.items())]
        return self.api(f"studies/{study}/save", {"version": version, "edits": edits})


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        patch.setenv("LOKY_MAX_CPU_COUNT", "2")
        paths = [install_the_example_plugin(folder / "cache/site"), *filter(None, [os.environ.get("PYTHONPATH")])]
        patch.setenv("PYTHONPATH", os.pathsep.join(paths))
        started = Server(folder / "studies")
    yield started
    started.stop()
