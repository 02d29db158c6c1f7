format: 1
title: The ten-unit commitment benchmark, with hot and cold starts
description: Kazarlis, Bakirtzis and Petridis (1996). An exact solve costs 563,937.69.
currency: USD
network: ../networks/kazarlis
schedule: {effort: exact, mip_gap: 0, cost_segments: 20}
plugins:
  reserves:
    spinning: {load: 0.1}
