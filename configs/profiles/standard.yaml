trials: 50
methods:
  svr-tuned:
    params: {grid: coarse-to-fine, search_rows: 2000, solver: auto, climb: true}
  svm:
    params: {grid: coarse-to-fine, search_rows: 2000, solver: auto, climb: true}
