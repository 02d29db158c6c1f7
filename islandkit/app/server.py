"""The workbench's addresses. Each hands plain data to the core, and plain data back."""

import json
import mimetypes
import secrets
import socket
import threading
import webbrowser
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from islandkit import limits
from islandkit.app import editing, jobs, starting
from islandkit.app.guards import Guarded
from islandkit.app.sliders import sliders_of
from islandkit.app.workspace import NotFoundError, Workspace, inside, zipped
from islandkit.case.document import bundled, load_document
from islandkit.case.starter import copy_study
from islandkit.errors import InputError, IslandkitError
from islandkit.study.output import plain

Body = dict[str, Any]
_STATIC = Path(__file__).parent / "static"
_TOO_LARGE = f"That is too large. A file may have {limits.UPLOAD_BYTES // 2**20} MB."
_CHANGED = "The study's files were changed elsewhere since this form was opened. Nothing was saved."
# A report holds the user's own text, so it runs apart from the workbench and can reach nothing.
_FOR_A_REPORT = (
    "sandbox allow-scripts allow-modals allow-downloads; "
    "default-src 'unsafe-inline' data: blob:; frame-ancestors 'self'"
)


class Workbench:
    def __init__(self, root: Path) -> None:
        self._workspace, self._one_change = Workspace(root), threading.Lock()

    def _run(self, study: str, run: str) -> Path:
        return jobs.run_folder(self._workspace.study(study), run)

    def home(self) -> Body:
        cases = {name: load_document(path).data.get("title", "") for name, path in bundled("cases").items()}
        studies = {
            name: [*map(jobs.state_of, jobs.run_folders(self._workspace.study(name)).values())][:1]
            for name in self._workspace.names()
        }
        return {
            "folder": str(self._workspace.root),
            "studies": studies,
            "cases": cases,
            "upload_mb": limits.UPLOAD_BYTES // 2**20,
        }

    def preview(self, body: Body) -> Body:
        if body.get("kind") not in ("load", "pv", "wind"):
            raise NotFoundError
        return starting.preview(self._workspace, body["kind"], body)

    def create(self, body: Body) -> Body:
        with self._one_change:
            return {"remarks": starting.create_island(self._workspace, body), "name": str(body["name"]).strip()}

    def open_case(self, case: str, body: Body) -> Body:
        def write(folder: Path) -> None:
            copy_study(str(bundled("cases")[case]), folder)
            editing.mark_examples(folder)

        if case not in bundled("cases"):
            raise NotFoundError
        with self._one_change:
            if case not in self._workspace.names():
                self._workspace.create(case, write)
        return {"name": case}

    def form(self, study: str) -> Body:
        return editing.form_of(self._workspace.study(study))

    def save(self, study: str, body: Body) -> Body:
        with self._one_change:
            return editing.save(self._workspace, self._workspace.study(study), body)

    def sliders(self, study: str) -> Body:
        return {"ranges": sliders_of(self._workspace.study(study)).ranges}

    def estimate(self, study: str, body: Body) -> Body:
        return sliders_of(self._workspace.study(study)).at(body)

    def runs(self, study: str) -> Body:
        return {"runs": [*map(jobs.state_of, jobs.run_folders(self._workspace.study(study)).values())]}

    def start(self, study: str, body: Body) -> Body:
        folder = self._workspace.study(study)
        changes = sliders_of(folder).changes(dict(body["design"])) if "design" in body else None
        with self._one_change:
            return {
                "number": jobs.start(
                    folder, "The design from the sliders" if changes else "The study as it stands", changes
                )
            }

    def cancel(self, study: str, run: str, body: Body) -> Body:
        jobs.cancel(self._run(study, run))
        return {}

    def resume(self, study: str, run: str, body: Body) -> Body:
        with self._one_change:
            jobs.resume(self._run(study, run))
        return {}

    def compare(self, study: str, run: str, other: str) -> Body:
        both = self._run(study, run), self._run(study, other)
        return {"runs": [*map(jobs.state_of, both)], "differences": jobs.differences(*both)}

    def result(self, study: str, run: str, what: str) -> Response:
        name = {"view": "report.html", "report.html": "report.html", "report.xlsx": "report.xlsx"}.get(what)
        if not name or not (file := inside(self._run(study, run), jobs.RESULTS, name)).is_file():
            raise NotFoundError
        saved_as = None if what == "view" else f"{study} run {run} {name}"
        return FileResponse(file, filename=saved_as, headers={"content-security-policy": _FOR_A_REPORT})

    def archive(self, study: str) -> Response:
        saved_as = {"content-disposition": f"attachment; filename*=utf-8''{quote(study)}.zip"}
        return Response(zipped(self._workspace.study(study)), headers=saved_as, media_type="application/zip")

    async def upload(self, request: Request) -> Response:
        return JSONResponse(
            {
                "upload": await starting.store_upload(
                    self._workspace, request.query_params.get("name", ""), request.stream()
                )
            }
        )


async def _body(request: Request) -> Body:
    content = b""
    async for chunk in request.stream():
        if len(content := content + chunk) > limits.CASE_FILE_BYTES:
            raise starting.TooLargeError
    if not isinstance(body := json.loads(content or b"{}"), dict):
        raise InputError("The request cannot be read.")
    return body


def _in_a_thread(method: Callable[..., Body | Response]) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        body = {"body": await _body(request)} if request.method == "POST" else {}
        found = await run_in_threadpool(method, **request.path_params, **body)
        return found if isinstance(found, Response) else JSONResponse(plain(found))

    return answer


def _refusal(status: int, text: str = "") -> Callable[[Request, Exception], Response]:
    return lambda _, error: JSONResponse(
        {"problems": [text] if text else list(getattr(error, "problems", [str(error)]))}, status
    )


def application(root: Path, port: int, token: str) -> Guarded:
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may call it plain text, which no browser runs
    bench, study, plotly = (
        Workbench(root),
        "/api/studies/{study}",
        Path(str(files("plotly"))) / "package_data/plotly.min.js",
    )
    reading: dict[str, Callable[..., Body | Response]] = {
        "/": lambda: FileResponse(_STATIC / "index.html"),
        "/plotly.js": lambda: FileResponse(plotly),
        "/api/home": bench.home,
        f"{study}/form": bench.form,
        f"{study}/sliders": bench.sliders,
        f"{study}/runs": bench.runs,
        f"{study}/study.zip": bench.archive,
        f"{study}/runs/{{run}}/beside/{{other}}": bench.compare,
        f"{study}/runs/{{run}}/{{what}}": bench.result,
    }
    changing: dict[str, Callable[..., Body]] = {
        "/api/preview": bench.preview,
        "/api/studies": bench.create,
        "/api/cases/{case}": bench.open_case,
        f"{study}/form": bench.save,
        f"{study}/estimate": bench.estimate,
        f"{study}/runs": bench.start,
        f"{study}/runs/{{run}}/cancel": bench.cancel,
        f"{study}/runs/{{run}}/resume": bench.resume,
    }
    routes = [
        *(Route(path, _in_a_thread(method)) for path, method in reading.items()),
        *(Route(path, _in_a_thread(method), methods=["POST"]) for path, method in changing.items()),
        Route("/api/uploads", bench.upload, methods=["POST"]),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    refusals = {
        NotFoundError: _refusal(404, "There is no such study, run or file."),
        editing.ChangedElsewhereError: _refusal(409, _CHANGED),
        starting.TooLargeError: _refusal(413, _TOO_LARGE),
        json.JSONDecodeError: _refusal(400, "The request cannot be read."),
        IslandkitError: _refusal(400),
        Exception: _refusal(500),
    }
    return Guarded(Starlette(routes=routes, exception_handlers=refusals), port, token)


def serve(root: Path, port: int, opens_browser: bool, say: Callable[[str], None]) -> None:
    root.mkdir(parents=True, exist_ok=True)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}). Give another --port, or none.") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    say(address := f"http://127.0.0.1:{port}/?token={token}")
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    settings = uvicorn.Config(application(root, port, token), log_level="warning", lifespan="off", ws="none")
    uvicorn.Server(settings).run([listener])
