label: Boosting
cite: [friedman2001, pedregosa2011]
regressor: sklearn.ensemble.HistGradientBoostingRegressor
classifier: sklearn.ensemble.HistGradientBoostingClassifier
slow: [classification]
description:
  fixed: histogram gradient boosting, with scikit-learn's defaults
  dataset_notes:
    colon: &few Its trees need 20 rows in each leaf, so they can barely split this set, if at all.
    duke: *few
    leukemia: *few
