label: EI-ELM
regressor: baselines.eielm.EIELMRegressor
classifier: baselines.eielm.EIELMClassifier
params: {n_nodes: 200, n_candidates: 50}
tolerance: {rmse: 1e-13}
slow: [classification]
