label: Proposed
cite: [yang2014]
regressor: pullback.estimators.PullbackRegressor
classifier: pullback.estimators.PullbackClassifier
params: {n_nodes: 1, C: 1.0, activation: sigmoid, bias: mean}
tolerance: {rmse: 1e-13}
description:
  fixed: "the one-node network of Yang et al.: sigmoid, C = 1"
