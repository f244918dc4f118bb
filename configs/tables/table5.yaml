number: V
title: "Test RMSE and training time: EM-ELM and ELM"
columns:
  - {method: em-elm, heading: "EM-ELM (up to 200 nodes)"}
  - {method: elm, heading: "ELM (200 nodes)"}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [RMSE, seconds]
  - dataset: house-8l
    paper: {em-elm: [0.0663, 7.0388], elm: [0.0718, 0.8369], pullback: [0.0819, 0.0020]}
  - dataset: auto-mpg
    paper: {em-elm: [0.0968, 0.0075], elm: [0.0976, 0.0156], pullback: [0.0996, "<0.0001"]}
  - dataset: machine-cpu
    paper: {em-elm: [0.0521, 0.1385], elm: [0.0513, 0.0069], pullback: [0.0489, "<0.0001"]}
  - dataset: fried
    paper: {em-elm: [0.0618, 18.0290], elm: [0.0619, 1.3135], pullback: [0.0834, 0.0051]}
  - dataset: delta-ailerons
    paper: {em-elm: [0.0421, 0.1342], elm: [0.0431, 0.0616], pullback: [0.0453, "<0.0001"]}
  - dataset: parkinsons-motor
    paper: {em-elm: [0.2196, 0.7394], elm: [0.2190, 0.2730], pullback: [0.2203, 0.0037]}
  - dataset: parkinsons-total
    paper: {em-elm: [0.2094, 0.5944], elm: [0.2076, 0.2838], pullback: [0.2136, 0.0023]}
  - dataset: puma
    paper: {em-elm: [0.1478, 4.8392], elm: [0.1602, 0.3728], pullback: [0.1808, 0.0012]}
  - dataset: abalone
    paper: {em-elm: [0.0817, 0.1638], elm: [0.0824, 0.0761], pullback: [0.0828, 0.0017]}
  - dataset: wine
    paper: {em-elm: [0.1216, 0.3806], elm: [0.1229, 0.1950], pullback: [0.1250, 0.0031]}
  - dataset: california
    paper: {em-elm: [0.1302, 3.5574], elm: [0.1354, 0.9753], pullback: [0.1420, 0.0078]}
