trials: 50
methods:
  svr-tuned:
    params: {grid: full, search_rows: 2000, solver: auto, climb: true}
  svm:
    params: {grid: full, search_rows: 2000, solver: auto, climb: true}
