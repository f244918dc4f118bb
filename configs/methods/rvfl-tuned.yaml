label: RVFL (tuned)
regressor: baselines.rvfl_tuned.RVFLRegressor
classifier: baselines.rvfl_tuned.RVFLClassifier
params: {n_nodes: 500, search_rows: 4000}
tolerance: {rmse: 1e-9}
