label: Ridge
cite: [hoerl1970]
regressor: sklearn.linear_model.Ridge
classifier: sklearn.linear_model.RidgeClassifier
params: {alpha: 1.0}
tolerance: {rmse: 1e-13}
description:
  fixed: linear, with an intercept; alpha = 1
