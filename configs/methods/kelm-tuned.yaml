label: Kernel ELM (tuned)
regressor: baselines.kelm_tuned.KernelELMRegressor
classifier: baselines.kelm_tuned.KernelELMClassifier
params: {search_rows: 1000, exact_rows: 5000, n_centres: 2000}
tolerance: {rmse: 1e-5}
