label: mine
regressor: baselines.mine.MineRegressor
classifier: baselines.mine.MineClassifier
params: {alpha: 1.0}
