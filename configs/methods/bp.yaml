label: BP
cite: [hagan1994]
regressor: baselines.bp.BPRegressor
params: {sizes: [5, 10, 15, 20, 25, 30], max_epochs: 1000}
tolerance: {rmse: 1e-7}
slow: [regression]
description:
  fixed: one tanh layer, Levenberg-Marquardt, early stopping
  searched: >-
    5 to 30 nodes in steps of 5, minimising the squared error on a fifth of the rows held out
