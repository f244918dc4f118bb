label: SVR (tuned)
regressor: baselines.svm.SVMRegressor
params: {epsilon: search}
tolerance: {rmse: 2e-4, other_pick: 5e-3}
slow: [regression]
