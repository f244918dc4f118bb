label: EM-ELM
cite: [feng2009]
regressor: baselines.emelm.EMELMRegressor
params: {n_nodes: 200}
tolerance: {rmse: 1e-10}
description:
  fixed: random sigmoid nodes, no regularisation
  searched: 1 to 200 nodes, minimising the leave-one-out squared error
