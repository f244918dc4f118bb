trials: 50
methods:
  svm:
    params: {grid: coarse-to-fine, search_rows: 2000}
    classifier_params: {max_rows: 10000}
