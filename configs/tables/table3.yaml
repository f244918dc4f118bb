number: III
title: The large classification sets
rows:  # the paper's figures, as [attributes, training rows, test rows]
  - dataset: covtype
    paper_size: [54, 300000, 280000]
  - dataset: mushrooms
    paper_size: [112, 4000, 4122]
  - dataset: gisette
    paper_size: [5000, 6000, 1000]
  - dataset: leukemia
    paper_size: [7129, 38, 34]
  - dataset: duke
    paper_size: [7129, 29, 15]
  - dataset: connect-4
    paper_size: [126, 50000, 17557]
  - dataset: mnist
    paper_size: [780, 40000, 30000]
  - dataset: dna
    paper_size: [180, 1046, 1186]
  - dataset: w3a
    paper_size: [300, 4912, 44837]
