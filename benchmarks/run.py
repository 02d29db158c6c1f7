"""Runs the benchmarks named, and prints their rows. Without names it renews the table in docs/performance.md.

The others are for whoever works on the solver. Needs Linux.
"""

import re
import sys
from pathlib import Path

import analyses
import growth
import scheduling
import security
import sites
import sizing
import storage

PAGE = Path(__file__).parents[1] / "docs/performance.md"
BENCHMARKS = {
    function.__name__: function
    for function in (
        scheduling.small_island, scheduling.medium_island, scheduling.effort, scheduling.years, scheduling.grid,
        scheduling.large_system,
        storage.battery_year, storage.battery_variants, storage.battery_peers, storage.fleets, storage.long_stores,
        storage.capped_year,
        sizing.controllers, sizing.sizing, sizing.over_time, sizing.sliders,
        sites.tariffs, sites.outages, sites.villages, sites.many_sites,
        security.security,
        analyses.start_up, analyses.adequacy, analyses.cables, analyses.feasibility, analyses.market, analyses.tracking,
        growth.steps, growth.units, growth.scenarios,
    )
}  # fmt: skip

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    raise SystemExit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or [name for name in BENCHMARKS if f"| `{name}` |" in PAGE.read_text()]:
    rows = "".join(f"| `{name}` | {' | '.join(row)} |\n" for row in BENCHMARKS[name]())
    print(rows, end="", flush=True)
    PAGE.write_text(re.sub(rf"(?m)(^\| `{name}` \|.*\n)+", rows.replace("\\", "\\\\"), PAGE.read_text()))
