title: The bias rule
kind: variants
description: >-
  The paper prints the bias as the root mean square of the linear fit's residual. The tables here
  use its signed mean. The joint fit, our own addition, solves for the bias with the weights.
trials: 10
blocks:
  - title: As printed
    datasets: &regression [house-8l, auto-mpg, machine-cpu, fried, delta-ailerons, parkinsons-motor,
      parkinsons-total, puma, delta-elevators, abalone, wine, california]
    methods: [pullback]
    change: {name: rms, params: {bias: rms}}
  - title: Mean
    datasets: *regression
    methods: [pullback]
  - title: Joint
    datasets: *regression
    methods: [pullback]
    change: {name: joint, params: {bias: joint}}
