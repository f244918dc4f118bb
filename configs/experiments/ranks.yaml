title: Ranks, paired tests and controls
kind: ranks
description: >-
  Each method of a block runs on each of its data sets, on the same splits. The controls are not in
  the paper: they ask whether one node is any better than a linear model, and how far it is from a
  strong one.
trials: 10
blocks:
  - title: Regression
    datasets: [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-motor,
      parkinsons-total, puma, delta-elevators, abalone, wine, california]
    methods: [pullback, elm, elm-1, i-elm, ei-elm, b-elm, em-elm, svm, bp, ridge, boosting, constant]
    rivals: [elm, svm, bp]
  - title: Classification
    datasets: [covtype, mushrooms, gisette, leukemia, w3a, duke, connect-4, mnist, dna, a9a, colon,
      usps, sonar, hill-valley, protein]
    methods: [pullback, elm, svm, ridge]
    rivals: [elm, svm]
