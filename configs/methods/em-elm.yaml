label: EM-ELM
regressor: baselines.emelm.EMELMRegressor
params: {n_nodes: 200}
