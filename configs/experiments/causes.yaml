title: Likely causes of the differences
kind: causes
description: >-
  Each change below is a guess at what the authors did differently. It accounts for a cell if it
  brings our mean within the margin of the paper's figure, which makes it a possible cause and no
  more. No table uses these changes.
trials: 10
blocks:
  - title: The publisher's split
    datasets: [leukemia, hill-valley]
    methods: [svm, elm, pullback]
    change: {name: publisher, order: publisher}
  - title: Unshuffled rows
    datasets: [mushrooms]
    methods: [svm, elm, pullback]
    change: {name: unshuffled, order: unshuffled}
  - title: Unregularised ELM
    datasets: [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-motor,
      parkinsons-total, puma, abalone, wine, california, covtype, mushrooms, leukemia, w3a, duke,
      connect-4, mnist, dna, a9a, colon, usps, sonar, hill-valley]
    methods: [elm]
    change: {name: unregularised, params: {C: .inf}}
