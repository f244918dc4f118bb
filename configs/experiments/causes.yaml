title: Other readings of the paper
kind: causes
description: >-
  The paper leaves room for other protocols than ours. Each reading changes one thing, and runs on
  every printed result in its scope, not only on those that it might mend. The list was drawn up
  with the paper's tables in view, so a reading that agrees with a figure is consistent with it,
  and is not shown to be its cause. No reading changes a table.
trials: 10
printed_only: true
floor: constant
blocks:
  - title: Inputs in [0, 1]
    datasets: &all [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-motor,
      parkinsons-total, puma, delta-elevators, abalone, wine, california, covtype, mushrooms,
      gisette, leukemia, w3a, duke, connect-4, mnist, dna, a9a, colon, usps, sonar, hill-valley,
      protein]
    methods: &quick [pullback, elm, elm-1, i-elm, ei-elm, b-elm, em-elm]
    change: {name: inputs-0-1, input_range: [0, 1]}
  - title: Target in [-1, 1]
    datasets: [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-motor,
      parkinsons-total, puma, delta-elevators, abalone, wine, california]
    methods: *quick
    change: {name: signed-target, target_range: [-1, 1]}
  - title: Ranges from the training rows
    datasets: *all
    methods: *quick
    change: {name: training-ranges, scale: training-rows}
  - title: Rows in the file's order
    datasets: *all
    methods: *quick
    change: &unshuffled {name: unshuffled, order: unshuffled}
  - datasets: [mushrooms]
    methods: [svm]
    change: *unshuffled
  - title: The publisher's split  # where the publisher's training file has the paper's size
    datasets: [gisette, leukemia, w3a, a9a, usps, hill-valley, protein]
    methods: *quick
    change: &publisher {name: publisher, order: publisher}
  - datasets: [gisette, leukemia, w3a, usps, hill-valley]  # those of up to 10,000 training rows
    methods: [svm]
    change: *publisher
  - title: ELM unregularised
    datasets: *all
    methods: [elm]
    change: {name: unregularised, params: {C: .inf}}
  - title: LIBSVM's defaults
    datasets: [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-total, california,
      mushrooms, gisette, leukemia, w3a, duke, connect-4, mnist, dna, a9a, colon, usps, sonar,
      hill-valley, protein]
    methods: [svm]
    change: {name: libsvm-defaults, params: {grid: none}}
  - title: The bias as printed
    datasets: *all
    methods: [pullback]
    change: {name: rms, params: {bias: rms}}
  - title: All Parkinsons columns as inputs  # but for 4 and 5, the two UPDRS scores
    datasets: [parkinsons-motor, parkinsons-total]
    methods: *quick
    change:
      name: all-columns
      inputs: [0, 1, 2, 3, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]
  - title: Delta elevators with column 0 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-0, target: 0}
  - title: Delta elevators with column 1 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-1, target: 1}
  - title: Delta elevators with column 2 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-2, target: 2}
  - title: Delta elevators with column 3 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-3, target: 3}
  - title: Delta elevators with column 4 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-4, target: 4}
  - title: Delta elevators with column 5 as the target
    datasets: [delta-elevators]
    methods: *quick
    change: {name: target-5, target: 5}
  - title: The paper's grid for C and gamma, in steps of a factor of 4  # no reading: see sweep_rows
    datasets: *all
    methods: [svm]
    change: {name: grid, sweep_rows: 2000}
