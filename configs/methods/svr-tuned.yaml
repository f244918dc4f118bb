label: SVR (tuned)
regressor: baselines.svm.SVMRegressor
params: {epsilon: search}
tolerance: {rmse: 2e-4, other_pick: 5e-3}
slow: [regression]
description:
  fixed: RBF kernel
  searched: >-
    C from 2⁻³ to 2¹⁵ and gamma from 2⁻¹⁵ to 2³, then nearby values, then epsilon from 0.05 to 0.8
    of the target's sd, validated on up to 2,000 rows
