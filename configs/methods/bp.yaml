label: BP
regressor: baselines.bp.BPRegressor
params: {sizes: [5, 10, 15, 20, 25, 30], max_epochs: 1000}
tolerance: {rmse: 1e-7}
slow: [regression]
