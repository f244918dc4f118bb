number: VII
title: "Test RMSE and training time: SVR and BP"
columns:
  - {method: svm, heading: "Epsilon-SVR"}
  - {method: bp, heading: "BP"}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [RMSE, seconds]
  - dataset: house-8l
    paper: {svm: [0.0799, 53.6531], bp: [0.0790, 27.8462], pullback: [0.0819, 0.0020]}
  - dataset: auto-mpg
    paper: {svm: [0.0985, 0.0234], bp: [0.0953, 1.6034], pullback: [0.0996, "<0.0001"]}
  - dataset: machine-cpu
    paper: {svm: [0.0727, 0.0187], bp: [0.0843, 0.7129], pullback: [0.0489, "<0.0001"]}
  - dataset: fried
    paper: {svm: [0.0829, 197.9534], bp: [0.0591, 81.8774], pullback: [0.0834, 0.0051]}
  - dataset: delta-ailerons
    paper: {svm: [0.0402, 6.8718], bp: [0.0415, 12.6735], pullback: [0.0453, "<0.0001"]}
  - dataset: california
    paper: {svm: [0.1529, 35.2250], bp: [0.1435, 54.3081], pullback: [0.1420, 0.0078]}
  - dataset: parkinsons-total
    paper: {svm: [0.2082, 7.2540], bp: [0.2120, 12.6438], pullback: [0.2136, 0.0023]}
