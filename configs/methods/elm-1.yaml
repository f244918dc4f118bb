label: ELM (1 node)
cite: [huang2006elm]
regressor: baselines.elm.ELMRegressor
classifier: baselines.elm.ELMClassifier
params: {n_nodes: 1, C: 1.0}
tolerance: {rmse: 1e-13}
description:
  fixed: 1 random sigmoid node, C = 1
