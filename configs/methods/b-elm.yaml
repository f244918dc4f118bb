label: B-ELM
regressor: baselines.belm.BELMRegressor
params: {n_nodes: 200}
