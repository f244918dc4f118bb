label: SVM
regressor: baselines.svm.SVMRegressor
classifier: baselines.svm.SVMClassifier
tolerance: {rmse: 2e-4, accuracy: 5e-4, other_pick: 5e-3}
slow: [regression, classification]
description:
  fixed: RBF kernel; epsilon = 0.1 for regression
  searched: >-
    C from 2⁻³ to 2¹⁵ and gamma from 2⁻¹⁵ to 2³, then nearby values, validated on up to 2,000 rows
    (then 10,000, above 25,000 rows)
