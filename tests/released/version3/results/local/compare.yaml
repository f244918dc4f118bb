# Pullback wrote this file. `pullback reproduce` on it makes the comparison again.
# curve.csv: 45 rows; SHA-256 from 6332b44af254
# kinds.csv: 45 rows; SHA-256 from 9a6781935452
title: Experiments
kind: comparison
methods: [mine]
against: [ridge, elm, svm, pullback]
datasets: [gone]
trials: 5
seed: 0
profile: standard
metric: [mae]
file: [curve.csv, kinds.csv]
target: y
ablations:
  variants:
    Stiff:
      params: {alpha: 100}
    Mean: {method: constant}
  datasets: [kinds.csv]
sensitivity:
- vary:
    alpha: [0.1, 10]
  datasets: [curve.csv]
noise:
  levels: [0.2]
  datasets: [kinds.csv]
