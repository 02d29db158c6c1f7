"""Writes docs/validation.md."""

from pathlib import Path

import chen
import dratsas
import narratives
import psarros
import sewnet
from rows import DIFFERS, EXACT, NEAR, TREND

lines = [
    "# Validation\n",
    "`make validation` runs the bundled cases and writes this page, in about 25 minutes on two cores. The "
    "papers' series",
    "are not public, so ours are synthetic. No input was fitted to a published result. Each row has one of "
    "three verdicts:\n",
    f"- **{EXACT}**: the paper's own inputs give its figure, to every printed digit.",
    f"- **{TREND}**: its finding holds on our inputs, or our figure is within {NEAR:.0%} of its own.",
    f"- **{DIFFERS}**: neither. Without the papers' series, a reason is the likely one unless it cites a run.\n",
    "The tests also hold the IEEE RTS-79 and RBTS adequacy figures, and the optimum of the Kazarlis system.",
]
for paper in (dratsas, psarros, chen, sewnet, narratives):
    rows = sorted(paper.rows(), key=lambda row: (EXACT, TREND, DIFFERS).index(row.verdict))
    lines += [
        f"\n## {paper.TITLE}\n",
        f"{paper.INTRODUCTION}\n",
        "| Verdict | What | Published | Ours | Why |",
        "|---|---|---|---|---|",
    ]
    first_with: dict[str, str] = {}
    for row in rows:
        why = f"As for “{first_with[row.why]}”" if len(row.why) > 60 and row.why in first_with else row.why
        first_with.setdefault(row.why, row.what)
        lines.append(f"| {row.verdict} | {row.what} | {row.published.strip()} | {row.ours.strip()} | {why} |")
    lines += getattr(paper, "appendix", list)()
(Path(__file__).parents[2] / "docs/validation.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
