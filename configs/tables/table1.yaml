number: I
title: The regression sets
rows:  # the paper's figures, as [attributes, training rows, test rows]
  - dataset: auto-mpg
    paper_size: [8, 200, 192]
  - dataset: machine-cpu
    paper_size: [6, 100, 109]
  - dataset: fried
    paper_size: [11, 20768, 20000]
  - dataset: wine
    paper_size: [12, 2898, 2000]
  - dataset: puma
    paper_size: [9, 4500, 3692]
  - dataset: california
    paper_size: [8, 16000, 4000]
  - dataset: house-8l
    paper_size: [9, 16000, 6784]
  - dataset: parkinsons-motor
    paper_size: [26, 4000, 1875]
    note: The file has 22 columns; the inputs are its 16 voice measures.
  - dataset: parkinsons-total
    paper_size: [26, 4000, 1875]
    note: The file has 22 columns; the inputs are its 16 voice measures.
  - dataset: delta-ailerons
    note: >-
      The paper gives results for it, but here lists Puma a second time (6000 and 2192 rows).
      The split is the usual one in the ELM literature.
  - dataset: delta-elevators
    paper_size: [6, 6000, 3000]
  - dataset: abalone
    paper_size: [9, 3000, 1477]
    note: That is more rows than the 4177 that exist.
