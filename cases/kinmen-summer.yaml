extends: kinmen-winter.yaml
title: Kinmen on a summer day, with three units in maintenance
series:
  Load.demand.p_set: {file: ../networks/kinmen/summer-day.txt, column: load_mw}
  Generator.pv.p_max_pu: {file: ../networks/kinmen/summer-day.txt, column: pv_pu}
maintenance:
  Plant1_1: {start: 2019-07-01, end: 2019-08-31}
  Plant1_8: {start: 2019-07-01, end: 2019-08-31}
  Plant1_9: {start: 2019-07-01, end: 2019-08-31}
