number: VI
title: "Test RMSE and training time: one node each"
columns:
  - {method: elm-1, heading: "ELM (1 node)"}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [RMSE, seconds]
  - dataset: house-8l
    paper: {elm-1: [0.1083, 0.0009], pullback: [0.0819, 0.0020]}
  - dataset: auto-mpg
    paper: {elm-1: [0.2126, "<0.0001"], pullback: [0.0996, "<0.0001"]}
  - dataset: machine-cpu
    paper: {elm-1: [0.1331, "<0.0001"], pullback: [0.0489, "<0.0001"]}
  - dataset: fried
    paper: {elm-1: [0.2207, 0.0031], pullback: [0.0834, 0.0051]}
  - dataset: delta-ailerons
    paper: {elm-1: [0.0864, "<0.0001"], pullback: [0.0453, "<0.0001"]}
  - dataset: parkinsons-motor
    paper: {elm-1: [0.2620, 0.0020], pullback: [0.2210, 0.0037]}
  - dataset: parkinsons-total
    paper: {elm-1: [0.2548, 0.0007], pullback: [0.2136, 0.0023]}
  - dataset: puma
    paper: {elm-1: [0.2856, 0.0012], pullback: [0.1808, 0.0012]}
  - dataset: delta-elevators
    paper: {elm-1: [0.1454, "<0.0001"], pullback: [0.1174, "<0.0001"]}
  - dataset: abalone
    paper: {elm-1: [0.1363, 0.0007], pullback: [0.0828, 0.0017]}
  - dataset: wine
    paper: {elm-1: [0.1750, 0.0006], pullback: [0.1250, 0.0031]}
  - dataset: california
    paper: {elm-1: [0.2496, 0.0027], pullback: [0.1420, 0.0078]}
