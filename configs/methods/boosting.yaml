label: Boosting
regressor: sklearn.ensemble.HistGradientBoostingRegressor
classifier: sklearn.ensemble.HistGradientBoostingClassifier
slow: [classification]
