label: ELM
cite: [huang2006elm]
regressor: baselines.elm.ELMRegressor
classifier: baselines.elm.ELMClassifier
params: {C: 1.0}
regressor_params: {n_nodes: 200}
classifier_params: {n_nodes: 500}
dataset_params:
  colon: {n_nodes: 5000}
  duke: {n_nodes: 5000}
  leukemia: {n_nodes: 5000}
tolerance: {rmse: 1e-11}
description:
  fixed: >-
    random sigmoid nodes: 200 for regression, 500 for classification, 5,000 on Colon, Duke and
    Leukemia; C = 1
