trials: 50
methods:
  svm:
    params: {grid: coarse-to-fine, search_rows: 2000, solver: auto, climb: true}
    most_trials: {covtype: 5}  # each takes minutes
