extends: central-vs-hps.yaml
title: Central storage or a hybrid station, in four sizes each over six weeks
period: {start: 2023-05-01, end: 2023-06-11}
scenarios:
  central:
    sweep:
      StorageUnit.bess.p_nom: [15, 45]
      StorageUnit.bess.max_hours: [1, 5]
  station:
    sweep:
      StorageUnit.bess.p_nom: [40, 60]
      StorageUnit.bess.max_hours: [6, 12]
