label: ELM (tuned)
regressor: baselines.elm_tuned.TunedELMRegressor
classifier: baselines.elm_tuned.TunedELMClassifier
params: {n_nodes: 500, search_rows: 4000}
tolerance: {rmse: 1e-9}
