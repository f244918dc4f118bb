label: Kernel ELM (tuned)
cite: [huang2012]
regressor: baselines.kelm_tuned.KernelELMRegressor
classifier: baselines.kelm_tuned.KernelELMClassifier
params: {search_rows: 1000, exact_rows: 5000, n_centres: 2000}
tolerance: {rmse: 1e-5}
slow: [classification]
description:
  fixed: RBF kernel; above 5,000 rows, Nyström's approximation with 2,000 centres
  searched: >-
    γ from 2⁻⁷ to 2³ (over the inputs' total variance) and penalty λ from 2⁻¹⁶ to 2¹², minimising the
    leave-one-out squared error on up to 1,000 rows
  names: {relative_gamma: γ, penalty: λ}
