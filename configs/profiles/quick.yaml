trials: 3
note: "The quick profile is for a first look: few trials and a small search. Do not cite it."
methods:
  svr-tuned:
    params: {grid: small, search_rows: 500}
  svm:
    params: {grid: small, search_rows: 500}
    classifier_params: {max_rows: 2000}
  bp:
    params: {sizes: [5, 10]}
