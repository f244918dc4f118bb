number: II
title: The small and medium classification sets
rows:  # the paper's figures, as [attributes, training rows, test rows]
  - dataset: a9a
    paper_size: [123, 32561, 16281]
  - dataset: colon
    paper_size: [2000, 40, 22]
  - dataset: usps
    paper_size: [256, 7291, 2007]
  - dataset: sonar
    paper_size: [60, 150, 58]
  - dataset: hill-valley
    paper_size: [101, 606, 606]
  - dataset: protein
    paper_size: [357, 17766, 6621]
