label: Constant
regressor: sklearn.dummy.DummyRegressor
classifier: sklearn.dummy.DummyClassifier
tolerance: {rmse: 1e-13}
description:
  fixed: predicts the mean, or the commonest class
