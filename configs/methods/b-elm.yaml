label: B-ELM
cite: [yang2012]
regressor: baselines.belm.BELMRegressor
params: {n_nodes: 200}
tolerance: {rmse: 1e-12}
description:
  fixed: 200 sigmoid nodes, half random and half fitted
