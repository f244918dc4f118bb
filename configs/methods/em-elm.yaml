label: EM-ELM
regressor: baselines.emelm.EMELMRegressor
params: {n_nodes: 200}
tolerance: {rmse: 1e-10}
