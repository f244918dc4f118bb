number: IV
title: "Test RMSE and training time: the incremental ELMs"
columns:
  - {method: i-elm, heading: "I-ELM (200 nodes)"}
  - {method: b-elm, heading: "B-ELM (200 nodes)"}
  - {method: ei-elm, heading: "EI-ELM (200 nodes, p=50)"}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [RMSE, seconds]
  - dataset: house-8l
    paper: {i-elm: [0.0946, 1.1872], b-elm: [0.0818, 3.8821], ei-elm: [0.0850, 10.7691], pullback: [0.0819, 0.0020]}
  - dataset: auto-mpg
    paper: {i-elm: [0.1000, 0.2025], b-elm: [0.0920, 0.3732], ei-elm: [0.0918, 1.3004], pullback: [0.0996, "<0.0001"]}
  - dataset: machine-cpu
    paper: {i-elm: [0.0591, 0.1909], b-elm: [0.0554, 0.3469], ei-elm: [0.0551, 1.2633], pullback: [0.0489, "<0.0001"]}
  - dataset: fried
    paper: {i-elm: [0.1135, 0.8327], b-elm: [0.0857, 5.5063], ei-elm: [0.0856, 7.4016], pullback: [0.0834, 0.0051]}
  - dataset: delta-ailerons
    paper: {i-elm: [0.0538, 0.4680], b-elm: [0.0431, 1.3946], ei-elm: [0.0417, 3.5478], pullback: [0.0453, "<0.0001"]}
  - dataset: parkinsons-motor
    paper: {i-elm: [0.2318, 0.4639], b-elm: [0.2241, 4.7680], ei-elm: [0.2251, 3.9016], pullback: [0.2210, 0.0037]}
  - dataset: parkinsons-total
    paper: {i-elm: [0.2178, 0.4678], b-elm: [0.2137, 4.9278], ei-elm: [0.2124, 3.7854], pullback: [0.2136, 0.0023]}
  - dataset: puma
    paper: {i-elm: [0.1860, 0.5070], b-elm: [0.1832, 2.1846], ei-elm: [0.1830, 4.2161], pullback: [0.1808, 0.0012]}
  - dataset: delta-elevators
    paper: {i-elm: [0.1223, 0.5313], b-elm: [0.1156, 1.6206], ei-elm: [0.1155, 4.0240], pullback: [0.1174, "<0.0001"]}
  - dataset: abalone
    paper: {i-elm: [0.0938, 0.3398], b-elm: [0.0808, 1.2549], ei-elm: [0.0848, 2.6676], pullback: [0.0828, 0.0017]}
  - dataset: wine
    paper: {i-elm: [0.1360, 0.3516], b-elm: [0.1264, 1.7098], ei-elm: [0.1266, 2.7126], pullback: [0.1250, 0.0031]}
  - dataset: california
    paper: {i-elm: [0.1801, 1.1482], b-elm: [0.1450, 7.2625], ei-elm: [0.1505, 12.0832], pullback: [0.1420, 0.0078]}
