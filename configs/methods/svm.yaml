label: SVM
regressor: baselines.svm.SVMRegressor
classifier: baselines.svm.SVMClassifier
tolerance: {rmse: 2e-4, accuracy: 5e-4, other_pick: 5e-3}
slow: [regression, classification]
