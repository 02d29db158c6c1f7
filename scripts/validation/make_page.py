"""Writes docs/validation.md. With --reuse, studies that have been run before are read back."""

import sys
import textwrap
from collections import Counter
from pathlib import Path

import chen
import dratsas
import el_hierro
import narratives
import psarros
import real_series
import sewnet
from rows import AGREES, EXACT, EXPLAINED, FITTED, NEAR, UNEXPLAINED, Paper

METHOD = f"""\
The papers' load, wind and price series are not public, so ours are synthetic, and some inputs had to be assumed. That
tests findings and sizes, but seldom digits. A further column has the same figure on the nearest measured series.

- {EXACT}: the paper's own inputs give its figure, to every printed digit.
- {AGREES}: its finding holds, or our figure is within {NEAR:.0%} of its own.
- {EXPLAINED}: it differs, and a run or the paper's own arithmetic shows why.
- {UNEXPLAINED}: it differs, and no run has shown why.
- {FITTED}: an input was chosen to meet this figure, so it is no evidence.

There is other evidence too. The tests compare schedules with PyPSA's and with full branch and bound, adequacy with the
IEEE RTS-79 and RBTS figures, and finance with hand calculations. Every run also
[rechecks its own schedule](models/scheduling.md#the-check).

`make validation` runs the studies and writes this page, in about half an hour on two cores. It reads the
[measured series](sources.md) from `../shared/data`. Without that folder it leaves them out, and says so."""
WITHOUT_DATA = "The measured series were not at hand, so this page lacks their columns and El Hierro's year."


def wrapped(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 120, break_long_words=False, break_on_hyphens=False)


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows))


def overview(papers: list[Paper]) -> str:
    def counts(own: list[Paper]) -> list[str]:
        count = Counter(row.verdict for paper in own for row in paper.rows)
        return list(map(str, (count[EXACT] + count[AGREES], count[EXPLAINED], count[UNEXPLAINED], count[FITTED])))

    anchors = [paper.title.lower().replace(" ", "-").replace("'", "") for paper in papers]
    rows = [[f"[{paper.title}](#{anchor})", *counts([paper])] for paper, anchor in zip(papers, anchors, strict=True)]
    head = ["The five papers' figures", "Agree", "Explained by a run", "Unexplained", "Fitted"]
    return table(head, [*rows, ["**All**", *counts(papers)]])


def part(paper: Paper) -> list[str]:
    heads = {"published": "Published", "unfitted": "Unfitted", "ours": "Ours", "real": "On measured series"}
    heads = {key: head for key, head in heads.items() if any(getattr(row, key) for row in paper.rows)}
    rows = [
        [
            row.what,
            *(getattr(row, key).strip() for key in heads),
            row.verdict + f". {row.why}" * (row.verdict == EXPLAINED),
        ]
        for row in paper.rows
    ]
    return [
        f"## {paper.title}",
        wrapped(paper.source),
        wrapped(f"**Verdict.** {paper.verdict}"),
        wrapped(paper.inputs + f" **Measured:** {paper.real}" * ("real" in heads)),
        paper.figure,
        table(["What", *heads.values(), "Verdict"], rows),
        *map(wrapped, paper.remarks),
    ]


def real_island() -> list[str]:
    return [wrapped(block) if isinstance(block, str) else table(*block) for block in el_hierro.blocks()]


if __name__ == "__main__":
    papers = [module.paper() for module in (dratsas, psarros, chen, sewnet, narratives)]
    blocks = ["# Validation", overview(papers), METHOD, *(block for paper in papers for block in part(paper))]
    if real_series.IS_AT_HAND:
        blocks += real_island()
    else:
        print(WITHOUT_DATA, file=sys.stderr)
        blocks.insert(2, WITHOUT_DATA)
    (Path(__file__).parents[2] / "docs/validation.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
