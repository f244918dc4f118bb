label: edRVFL (tuned)
regressor: baselines.edrvfl_tuned.EDRVFLRegressor
classifier: baselines.edrvfl_tuned.EDRVFLClassifier
params: {n_nodes: 500, n_layers: 4, search_rows: 4000}
tolerance: {rmse: 1e-9}
slow: [classification]
description:
  fixed: 4 layers of 500 random sigmoid nodes, direct links
  searched: >-
    gain from 0.5 to 16 and each layer's penalty from 2⁻¹⁶ to 2¹², by leave-one-out error on up to
    4,000 rows
