label: ELM (tuned)
cite: [huang2006elm]
regressor: baselines.elm_tuned.TunedELMRegressor
classifier: baselines.elm_tuned.TunedELMClassifier
params: {n_nodes: 500, search_rows: 4000}
tolerance: {rmse: 1e-9}
description:
  fixed: 500 random sigmoid nodes
  searched: >-
    input gain g from 0.5 to 16 and penalty λ from 2⁻¹⁶ to 2¹², minimising the leave-one-out squared
    error on up to 4,000 rows
  names: {gain: g, penalty: λ}
