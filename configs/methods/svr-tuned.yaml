label: SVR (tuned)
cite: [chang2011]
regressor: baselines.svm.SVMRegressor
params: {epsilon: search}
tolerance: {rmse: 2e-4, other_pick: 5e-3}
slow: [regression]
description:
  fixed: RBF kernel
  searched: >-
    C from 2⁻³ to 2¹⁵ and γ from 2⁻¹⁵ to 2³, then nearby values, then ε from 0.05 to 0.8 of the
    target's standard deviation, minimising the validation error on up to 2,000 rows (5-fold up to
    1,100 rows, a 25% hold-out above)
