import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import click
import pytest
from pytest import approx

import islandkit
from helpers import ROOT, cli, diesel, network, study, trial
from islandkit import Output, Plugin, Section, hookimpl, hookspecs, registry


def plugin(name, needs=(), **hooks):
    declared = {"declare": lambda: Plugin(name, needs=needs)} | hooks
    return type(name, (), {hook: staticmethod(hookimpl(function)) for hook, function in declared.items()})


def install(monkeypatch, **targets):
    extra = [EntryPoint(name, target, "islandkit") for name, target in targets.items()]
    monkeypatch.setattr(registry, "entry_points", lambda group: [*entry_points(group=group), *extra])


@hookimpl
def declare():
    return Plugin("greeter", "Says hello.")


@hookimpl
def commands():
    return [click.Command("hello", callback=lambda: click.echo("hello there"))]


def test_every_hook_is_called_and_documented(monkeypatch):
    called = []
    hooks = [name for name, value in vars(hookspecs).items() if hasattr(value, "islandkit_spec")]
    spies = {hook: (lambda name: lambda: called.append(name))(hook) for hook in hooks if hook != "declare"}
    explorer = plugin("explorer", explore=spies.pop("explore"))
    case = {"network": network([5], {"g": diesel()}), "schedule": {}, "scenarios": {"one": {}}}
    islandkit.run(case | {"plugins": {"spy": {}, "explorer": {}}}, "out", plugins=[plugin("spy", **spies), explorer])
    assert {*called, "declare", "commands", "controller"} == set(hooks)  # another test calls the last
    install(monkeypatch, greeter=__name__)
    assert cli("hello").stdout == "hello there\n"
    manual = (ROOT / "docs/plugin-reference.md").read_text()
    assert [hook for hook in hooks if f"| `{hook}(" not in manual] == []
    assert [name for name in islandkit.__all__ if f"`{name}" not in manual] == []


def test_order_comes_from_needs_and_results_pass_by_name():
    first = plugin("z_first", analyse=lambda: Output({"x_mw": 2}))
    second = plugin(
        "a_second", ["z_first"], analyse=lambda findings: Output({"y_mw": 3 * findings.value("z_first.x_mw")})
    )
    case = {"network": network([5], {}), "plugins": {"a_second": {}, "z_first": {}}}
    assert islandkit.run(case, plugins=[second, first]).summary["a_second"] == {"y_mw": 6}


def test_a_broken_plugin_is_named_and_harms_only_cases_that_use_it(monkeypatch):
    install(monkeypatch, broken="no_such_module")
    folder = network([5], {"g": diesel()})
    assert study(folder, {"adequacy": {}}).summary["adequacy"]["lole_h"] == 0
    assert "BROKEN" in cli("plugins").stdout
    with pytest.raises(islandkit.IslandkitError, match="the plugin 'broken' .no_such_module. failed to import"):
        study(folder, {"broken": {}})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import nothing_here", "mine.py failed to import: ModuleNotFoundError"),
        ("def declare(): pass", "is no plugin"),
        ("import islandkit as ik\n@ik.hookimpl\ndef analyze(): pass", "unknown hook 'analyze'"),
    ],
)
def test_a_faulty_plugin_file_gets_a_message_and_no_traceback(source, message):
    Path("mine.py").write_text(source)
    done = cli("run", "rbts", "--plugin", "mine.py")
    assert (done.exit_code, message in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_a_file_that_a_plugin_leaves_open_keeps_its_last_lines():
    Path("diary.py").write_text("LOG = open('log.txt', 'w')\ndef note(text): LOG.write(text)")
    Path("mine.py").write_text(
        "import diary, islandkit as ik\ndiary.note('kept')\n@ik.hookimpl\ndef declare(): return ik.Plugin('mine')"
    )
    subprocess.run([sys.executable, "-m", "islandkit", "run", "small-island", "--plugin", "mine.py"], check=True)
    assert Path("log.txt").read_text() == "kept"


def test_a_failing_report_hook_does_not_cost_the_results():
    failing, odd = (
        plugin("failing", report=lambda: 1 / 0),
        plugin("odd", report=lambda: Section("Odd", parts=[islandkit.Chart("", "", "", [3])])),
    )
    islandkit.run({"network": network([5], {}), "plugins": {"failing": {}, "odd": {}}}, "out", plugins=[failing, odd])
    html = Path("out/report.html").read_text()
    assert "lacks the section of &#39;failing&#39;" in html
    assert "The section &#39;Odd&#39; cannot be drawn" in html


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (lambda output_mw: output_mw.sum() <= 6, "spans several steps"),
        (lambda output_mw: output_mw - output_mw.shift(snapshot=-1).fillna(0) <= 2, "reaches into a later step"),
    ],
)
def test_a_row_that_looks_ahead_is_refused_by_name_under_a_controller_and_works_in_a_plan(row, message):
    def constrain(model):
        model.linopy.add_constraints(row(model.output_mw), name="my-cap")

    arguments = network([2, 2, 2], {"g": diesel()}), {"capped": {}}, [plugin("capped", constrain=constrain)]
    with pytest.raises(islandkit.InputError, match=f"'my-cap' {message}.*control: optimal"):
        trial(*arguments, control="load_following")
    assert trial(*arguments).summary["cost"] == approx(600)


def test_help_imports_nothing_heavy():
    code = "import sys, islandkit.cli.main; print({'pandas', 'numpy', 'pypsa', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.end_to_end
def test_the_wheel_and_a_git_url_install_and_run_with_the_example_plugin():
    def run(*command):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    shutil.rmtree("source/results", ignore_errors=True)
    for command in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "copy"],
    ):
        run("git", "-C", "source", *command)
    pip, python = [sys.executable, "-m", "pip", "--quiet"], Path("env/bin/python").absolute()
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "./source", "./source/plugins/example")
    run(
        *pip,
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        "from-git",
        f"git+{Path('source').resolve().as_uri()}",
    )
    shutil.rmtree("source")
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(*pip, "--python", python, "install", "--no-deps", *Path().glob("*.whl"))
    # The new environment borrows the installed libraries, but not this checkout: a .pth file does not chain.
    (site,) = Path("env/lib").glob("*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import islandkit; print(islandkit.__file__)").startswith(os.path.abspath(site))
    Path("case.yaml").write_text(
        "extends: kinmen-summer\nscenarios: false\nschedule: {effort: fast}\nset: {Generator.Plant*.inertia_s: "
        "2}\nplugins: {inertia: {loss_mw: 5}}\n"
    )
    run("env/bin/islandkit", "run", "case.yaml", "--out", "out")
    assert islandkit.open_results("out").summary["inertia"]["least_mws"] >= 125

    def shipped(folder):
        return {
            path.relative_to(folder)
            for path in Path(folder).glob("islandkit/**/*.*")
            if "__pycache__" not in path.parts
        }

    assert shipped("from-git") == shipped(site)
    for path in ("", os.path.abspath("from-git")):
        command, environment = [python, "-m", "islandkit", "app", "--no-browser"], os.environ | {"PYTHONPATH": path}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
            try:
                browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
                page = browser.open(server.stdout.readline().strip())
                assert b"main.js" in page.read()
                assert b"import" in browser.open(f"{page.url}static/main.js").read()
                assert b"what-to-buy" in browser.open(f"{page.url}api/home").read()
            finally:
                server.terminate()
