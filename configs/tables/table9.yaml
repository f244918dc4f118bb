number: IX
title: "Test accuracy and training time: the small and medium classification sets"
columns:
  - {method: svm, heading: "SVM"}
  - {method: elm, heading: "ELM", show_nodes: true}
  - {method: pullback, heading: "Proposed (1 node)"}
rows:  # the paper's figures, as [accuracy in per cent, seconds]
  - dataset: a9a
    paper: {svm: [77.39, 295.0603], elm: [85.10, 4.5871], pullback: [85.57, 0.5714]}
  - dataset: colon
    paper: {svm: [76.67, 10.0156], elm: [80.67, 11.6283], pullback: [85.06, 0.9719]}
  - dataset: usps
    paper: {svm: [94.65, 146.4942], elm: [93.54, 2.0639], pullback: [88.86, 0.4898]}
  - dataset: sonar
    paper: {svm: [86.29, 0.0172], elm: [80.86, 0.0686], pullback: [75.69, "<0.0001"]}
  - dataset: hill-valley
    paper: {svm: [58.67, 0.1295], elm: [64.31, 0.1647], pullback: [67.61, 0.0047]}
  - dataset: protein
    paper: {svm: [51.18, 253.5796], elm: [67.09, 5.0919], pullback: [68.76, 1.9953]}
