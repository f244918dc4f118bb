label: RVFL (tuned)
cite: [pao1994]
regressor: baselines.rvfl_tuned.RVFLRegressor
classifier: baselines.rvfl_tuned.RVFLClassifier
params: {n_nodes: 500, search_rows: 4000}
tolerance: {rmse: 1e-9}
description:
  fixed: 500 random sigmoid nodes, direct links
  searched: >-
    input gain g from 0.5 to 16 and penalty λ from 2⁻¹⁶ to 2¹², minimising the leave-one-out squared
    error on up to 4,000 rows
  names: {gain: g, penalty: λ}
