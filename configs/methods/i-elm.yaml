label: I-ELM
cite: [huang2006ielm]
regressor: baselines.ielm.IELMRegressor
classifier: baselines.ielm.IELMClassifier
params: {n_nodes: 200}
tolerance: {rmse: 1e-13}
description:
  fixed: 200 random sigmoid nodes, added one at a time
