"""The commands and code of the README and the tutorials, run as a reader would."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from helpers import ROOT, cli

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
TUTORIALS = ["README.md"] + [
    f"docs/{name}.md"
    for name in (
        "first-study",
        "data",
        "api",
        "writing-a-plugin",
        "what-to-buy",
        "when-and-how-sure",
        "grid",
        "villages",
        "operating",
    )
]
MODELS = sorted(f"docs/models/{page.name}" for page in ROOT.glob("docs/models/*.md"))


@pytest.mark.end_to_end
@pytest.mark.parametrize("page", [*TUTORIALS, *MODELS])
def test_a_tutorial_runs(page):
    names = {}
    for language, file, code in re.findall(r"```(\w*)(?: file=(\S+))?\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            with open(file, "a") as stream:
                stream.write(code)
        elif language == "python":
            exec(code, names)
        elif language == "sh":
            for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
                if program == "make":  # these cannot run inside a test, so .ci/run calls them
                    assert f"make {arguments[0]}\n" in (ROOT / ".ci/run").read_text()
                else:
                    if arguments == ["run", "my-island"]:  # `make run` runs this case, which takes a minute or two
                        arguments[0] = "validate"
                    done = cli(*arguments, *["--jobs", 1] * (page in MODELS))
                    assert (program, done.exit_code) == ("islandkit", 0), done.output
    assert list(Path().rglob("report.html")) or page in ("README.md", "docs/what-to-buy.md")


def test_the_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts/make_reference.py"))
    assert script["PAGE"].read_text() == script["page"]()


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
                assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], (
                    page,
                    anchor,
                )
