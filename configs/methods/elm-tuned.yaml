label: Tuned ELM
regressor: baselines.elm_tuned.TunedELMRegressor
classifier: baselines.elm_tuned.TunedELMClassifier
params: {n_nodes: 500, search_rows: 4000}
