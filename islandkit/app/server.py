"""The workbench's addresses. Each hands plain data to the core, and plain data back."""

import json
import mimetypes
import os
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
from islandkit.app import editing, jobs, planning, starting
from islandkit.app.comparing import differences
from islandkit.app.guards import Guarded
from islandkit.app.sliders import sliders_of
from islandkit.app.uploads import TooLargeError, store_upload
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
    "default-src 'unsafe-inline' data: blob:; frame-ancestors 'none'"
)


class Workbench:
    def __init__(self, root: Path) -> None:
        self._workspace, self._one_change = Workspace(root), threading.Lock()

    def _run(self, study: str, run: str) -> Path:
        return jobs.run_folder(self._workspace.study(study), run)

    def home(self) -> Body:
        self._workspace.clear_leftovers()
        cases = {name: load_document(path).data.get("title", "") for name, path in bundled("cases").items()}
        studies = {
            name: [jobs.state_of(run) for run in [*jobs.run_folders(self._workspace.study(name)).values()][:1]]
            for name in self._workspace.names()
        }
        return {"folder": str(self._workspace.root), "studies": studies, "cases": cases}

    def preview(self, body: Body) -> Body:
        return starting.preview(self._workspace, body)

    def create(self, body: Body) -> Body:
        with self._one_change:
            return starting.create(self._workspace, body)

    def open_case(self, case: str, body: Body) -> Body:
        def write(folder: Path) -> None:
            copy_study(str(bundled("cases")[case]), folder)
            editing.mark_examples(self._workspace, folder)

        if case not in bundled("cases"):
            raise NotFoundError
        with self._one_change:
            if case not in self._workspace.names():
                self._workspace.create(case, write)
        return {"name": case}

    def _idle(self, study: str) -> Path:
        if jobs.is_busy(folder := self._workspace.study(study)):
            raise InputError("This study has a run under way. Wait for it, or cancel it.")
        return folder

    def rename(self, study: str, body: Body) -> Body:
        with self._one_change:
            self._workspace.rename(self._idle(study), name := str(body.get("name", "")).strip())
        return {"name": name}

    def delete(self, study: str, body: Body) -> Body:
        with self._one_change:
            self._workspace.delete(self._idle(study))
        return {}

    def form(self, study: str, body: Body) -> Body:
        return editing.form_of(self._workspace, self._workspace.study(study), body)

    def series(self, study: str, body: Body) -> Body:
        return editing.drawn(self._workspace, self._workspace.study(study), body)

    def save(self, study: str, body: Body) -> Body:
        with self._one_change:
            return editing.save(self._workspace, self._workspace.study(study), body)

    def sliders(self, study: str) -> Body:
        return {"ranges": sliders_of(self._workspace.study(study)).ranges}

    def estimate(self, study: str, body: Body) -> Body:
        return sliders_of(self._workspace.study(study)).at(body)

    def plant(self, study: str) -> Body:
        return planning.plant_of(self._workspace.study(study))

    def runs(self, study: str) -> Body:
        return {"runs": [*map(jobs.state_of, jobs.run_folders(self._workspace.study(study)).values())]}

    def start(self, study: str, body: Body) -> Body:
        folder, plant = self._workspace.study(study), ""
        with self._one_change:
            if "design" in body:
                label, changes = sliders_of(folder).full_run(dict(body["design"]))
            elif "plan" in body:
                label, changes, plant = planning.plan_of(folder, dict(body["plan"]))
            else:
                label, changes = jobs.name_for(folder), {}
            return {"number": jobs.start(self._workspace, folder, label, changes, plant=plant)}

    def show(self, study: str, run: str, body: Body) -> Body:
        """A run keeps the tables of one scenario, so another takes a further run of the same inputs."""
        state = jobs.state_of(folder := self._run(study, run))
        if (name := str(body.get("scenario"))) not in (words := dict(state.get("scenarios", ()))):
            raise NotFoundError
        with self._one_change:
            label = f"Run {run}, showing “{words[name]}”"
            return {"number": jobs.start(self._workspace, folder.parents[1], label, {"show": name}, of=folder)}

    def cancel(self, study: str, run: str, body: Body) -> Body:
        jobs.cancel(self._run(study, run))
        return {}

    def resume(self, study: str, run: str, body: Body) -> Body:
        with self._one_change:
            jobs.resume(self._run(study, run))
        return {}

    def rename_run(self, study: str, run: str, body: Body) -> Body:
        with self._one_change:
            jobs.rename(self._run(study, run), str(body.get("name", "")))
        return {}

    def delete_run(self, study: str, run: str, body: Body) -> Body:
        with self._one_change:
            if jobs.state_of(folder := self._run(study, run))["status"] == "running":
                raise InputError("That run is under way. Cancel it first.")
            self._workspace.delete(folder)
            folder.mkdir()  # so that no later run takes its number, which its downloads bear
        return {}

    def compare(self, study: str, run: str, other: str) -> Body:
        both = self._run(study, run), self._run(study, other)
        return {"runs": [*map(jobs.state_of, both)], "differences": differences(self._workspace, *both)}

    def _result(self, study: str, run: str, name: str, suffixes: tuple[str, ...]) -> Path:
        if (file := inside(self._run(study, run), jobs.RESULTS, name)).suffix not in suffixes or not file.is_file():
            raise NotFoundError
        return file

    def view(self, study: str, run: str, name: str) -> Response:
        """A report has the whole tab, so that it prints as its own pages."""
        file = self._result(study, run, name, (".html",))
        return Response(file.read_bytes(), headers={"content-security-policy": _FOR_A_REPORT}, media_type="text/html")

    def download(self, study: str, run: str, name: str) -> Response:
        file = self._result(study, run, name, (".html", ".xlsx", ".csv"))
        return _attachment(file.read_bytes(), f"{study} run {run} {name}")

    def archive(self, study: str) -> Response:
        return _attachment(zipped(self._workspace.study(study)), f"{study}.zip")

    async def upload(self, request: Request) -> Response:
        key = await store_upload(self._workspace, request.query_params.get("name", ""), request.stream())
        return JSONResponse({"upload": key})


def _attachment(content: bytes, name: str) -> Response:
    saved_as = {"content-disposition": f"attachment; filename*=utf-8''{quote(name)}"}
    return Response(content, headers=saved_as, media_type="application/octet-stream")


async def _body(request: Request) -> Body:
    content = b""
    async for chunk in request.stream():
        if len(content := content + chunk) > limits.CASE_FILE_BYTES:
            raise TooLargeError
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
    return lambda _, error: JSONResponse({"problems": [text or f"{type(error).__name__}: {error}"]}, status)


def _problems(error: Exception, root: Path) -> Response:
    texts = getattr(error, "problems", [str(error)])
    return JSONResponse({"problems": [text.replace(f"{root.resolve()}{os.sep}", "") for text in texts]}, 400)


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
        f"{study}/plant": bench.plant,
        f"{study}/sliders": bench.sliders,
        f"{study}/runs": bench.runs,
        f"{study}/study.zip": bench.archive,
        f"{study}/runs/{{run}}/beside/{{other}}": bench.compare,
        f"{study}/runs/{{run}}/view/{{name:path}}": bench.view,
        f"{study}/runs/{{run}}/{{name}}": bench.download,
    }
    changing: dict[str, Callable[..., Body]] = {
        "/api/preview": bench.preview,
        "/api/studies": bench.create,
        "/api/cases/{case}": bench.open_case,
        f"{study}/rename": bench.rename,
        f"{study}/delete": bench.delete,
        f"{study}/form": bench.form,
        f"{study}/series": bench.series,
        f"{study}/save": bench.save,
        f"{study}/estimate": bench.estimate,
        f"{study}/runs": bench.start,
        f"{study}/runs/{{run}}/cancel": bench.cancel,
        f"{study}/runs/{{run}}/resume": bench.resume,
        f"{study}/runs/{{run}}/show": bench.show,
        f"{study}/runs/{{run}}/rename": bench.rename_run,
        f"{study}/runs/{{run}}/delete": bench.delete_run,
    }
    routes = [
        *(Route(path, _in_a_thread(method), methods=["POST"]) for path, method in changing.items()),
        *(Route(path, _in_a_thread(method)) for path, method in reading.items()),
        Route("/api/uploads", bench.upload, methods=["POST"]),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    refusals = {
        NotFoundError: _refusal(404, "There is no such study, run or file."),
        editing.ChangedElsewhereError: _refusal(409, _CHANGED),
        TooLargeError: _refusal(413, _TOO_LARGE),
        json.JSONDecodeError: _refusal(400, "The request cannot be read."),
        IslandkitError: lambda _, error: _problems(error, root),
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
