format: 1
title: Adequacy of the Roy Billinton Test System
description: "The exact figures are LOLE 1.0916 h and EENS 9.861 MWh."
network: ../networks/rbts
plugins:
  adequacy:
