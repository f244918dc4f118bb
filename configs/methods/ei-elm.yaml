label: EI-ELM
cite: [huang2008]
regressor: baselines.eielm.EIELMRegressor
classifier: baselines.eielm.EIELMClassifier
params: {n_nodes: 200, n_candidates: 50}
tolerance: {rmse: 1e-13}
slow: [classification]
description:
  fixed: 200 sigmoid nodes, each the best of 50 random ones
