number: VIII
title: "Test accuracy and training time: the large classification sets"
columns:
  - {method: svm, heading: "SVM"}
  - {method: elm, heading: "ELM", show_nodes: true}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [accuracy in per cent, seconds]
  - dataset: covtype
    paper: {svm: [74.84, 413.5275], elm: [77.27, 36.5947], pullback: [76.55, 1.2043]}
  - dataset: mushrooms
    paper: {svm: [86.90, 38.6247], elm: [46.97, 0.9126], pullback: [88.84, 0.0047]}
  - dataset: gisette
    paper: {svm: [77.68, 309.3968], elm: [88.69, 6.4093], pullback: [94.10, 48.2027]}
  - dataset: leukemia
    paper: {svm: [82.58, 2.3914], elm: [76.47, 9.0340], pullback: [85.29, 20.9915]}
  - dataset: w3a
    paper: {svm: [97.18, 4.5552], elm: [97.25, 0.9095], pullback: [98.17, 0.1872]}
  - dataset: duke
    paper: {svm: [86.36, 0.0156], elm: [79.27, 7.8437], pullback: [92.67, 20.0352]}
  - dataset: connect-4
    paper: {svm: [66.01, 569.6221], elm: [76.55, 7.3757], pullback: [75.40, 0.7597]}
  - dataset: mnist
    paper: {svm: [70.85, 478.4707], elm: [91.60, 8.1651], pullback: [84.20, 8.8858]}
  - dataset: dna
    paper: {svm: [93.70, 0.4680], elm: [84.94, 0.2122], pullback: [92.41, 0.0187]}
