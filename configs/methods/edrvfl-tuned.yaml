label: edRVFL (tuned)
regressor: baselines.edrvfl_tuned.EDRVFLRegressor
classifier: baselines.edrvfl_tuned.EDRVFLClassifier
params: {n_nodes: 500, n_layers: 4, search_rows: 4000}
tolerance: {rmse: 1e-9}
