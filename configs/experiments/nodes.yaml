title: Is one node best?
kind: curves
description: >-
  Section V.C of the paper describes this experiment and shows no result of it. Theorem 3 says that
  the training error, the distance from the outputs to the targets, never rises as nodes are added.
trials: 10
blocks:
  - datasets: [fried, dna, usps, mushrooms]
    methods: [pullback, elm, i-elm, ei-elm]
    change: {name: curve, params: {n_nodes: 50}, curve: true}
