label: SVM
regressor: baselines.svm.SVMRegressor
classifier: baselines.svm.SVMClassifier
