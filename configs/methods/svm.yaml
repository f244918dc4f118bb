label: SVM
cite: [chang2011]
regressor: baselines.svm.SVMRegressor
classifier: baselines.svm.SVMClassifier
tolerance: {rmse: 2e-4, accuracy: 5e-4, other_pick: 5e-3}
slow: [regression, classification]
description:
  fixed: RBF kernel; epsilon = 0.1 for regression
  searched: >-
    C from 2⁻³ to 2¹⁵ and γ from 2⁻¹⁵ to 2³, then nearby values, minimising the validation error on
    up to 2,000 rows (5-fold up to 1,100 rows, a 25% hold-out above); with over 25,000 training
    rows, refined on 10,000
