label: edRVFL (tuned)
cite: [shi2021]
regressor: baselines.edrvfl_tuned.EDRVFLRegressor
classifier: baselines.edrvfl_tuned.EDRVFLClassifier
params: {n_nodes: 500, n_layers: 4, search_rows: 4000}
tolerance: {rmse: 1e-9}
slow: [classification]
description:
  fixed: >-
    4 layers of 500 random sigmoid nodes, direct links; a smaller variant of its authors' network
  searched: >-
    input gain g from 0.5 to 16 and each layer's penalty λ from 2⁻¹⁶ to 2¹², minimising the
    leave-one-out squared error on up to 4,000 rows
  names: {gain: g, penalty_1: λ₁, penalty_2: λ₂, penalty_3: λ₃, penalty_4: λ₄}
  remark: >-
    The edRVFL used here is a smaller variant of its authors' network, whose code has up to 10
    layers, searches 256 to 1,024 nodes and three activations, draws uniform weights, standardises
    each layer's outputs, averages softmax outputs, and only classifies.
