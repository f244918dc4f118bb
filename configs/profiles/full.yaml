trials: 50
methods:
  svm:
    params: {grid: full, search_rows: 2000, solver: auto, climb: true}
