format: 1
title: Adequacy of the IEEE Reliability Test System
description: "The published figures are LOLE 9.39418 h and EENS 1176 MWh."
network: ../networks/rts79
plugins:
  adequacy:
