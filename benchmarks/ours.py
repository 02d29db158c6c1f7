"""Times `islandkit.run` on each case given as JSON, after imports and a warm-up. Prints JSON."""

import json
import sys
import time

import islandkit

warm_up, *cases = map(json.loads, sys.argv[1:])
islandkit.run(warm_up, jobs=1)
seconds, summaries = [], []
for case in cases:
    began_s = time.perf_counter()
    summaries.append(islandkit.run(case, jobs=1).summary)
    seconds.append(time.perf_counter() - began_s)
print(json.dumps({"seconds": seconds, "summaries": summaries}))
