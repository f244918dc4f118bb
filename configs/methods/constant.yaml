label: Constant
regressor: sklearn.dummy.DummyRegressor
classifier: sklearn.dummy.DummyClassifier
