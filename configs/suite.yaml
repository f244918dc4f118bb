citation: "Yang, Wu, Huang and Wang, arXiv 1405.1445"
proposed: pullback
controls: [ridge, boosting, constant]
quick_methods: [elm, i-elm]  # what `pullback run` adds to the proposed method and the controls
groups:  # of rivals, for `pullback compare --against`
  strong:
    regression: [elm-tuned, rvfl-tuned, edrvfl-tuned, kelm-tuned, svr-tuned, boosting, bp]
    classification: [elm-tuned, rvfl-tuned, edrvfl-tuned, kelm-tuned, svm, boosting]
  paper:
    regression: [pullback, elm, i-elm, ei-elm, b-elm, em-elm, elm-1, svm, ridge, constant]
    classification: [pullback, elm, i-elm, ei-elm, elm-1, ridge, constant]
claims:
  - {text: As accurate as ELM, test: accuracy, tables: [table5, table8, table9], methods: [elm]}
  - text: As accurate as the incremental ELMs
    test: accuracy
    tables: [table4, table5]
    methods: [i-elm, b-elm, ei-elm, em-elm]
  - {text: As accurate as SVM, test: accuracy, tables: [table7, table8, table9], methods: [svm]}
  - {text: As accurate as BP, test: accuracy, tables: [table7], methods: [bp]}
  - {text: Far better than a one-node ELM, test: far-better, tables: [table6], methods: [elm-1]}
  - text: Trains several to thousands of times faster
    test: fit-time
    tables: [table4, table5, table7, table8, table9]
  - text: Responds faster once trained
    test: predict-time
    tables: [table4, table5, table7, table8, table9]
  - {text: One node is best, test: one-node, experiment: nodes}
  - {text: The training error never rises (Theorem 3), test: never-rises, experiment: nodes}
caveats:
  - >-
    Three readings of the paper were picked with its tables in view: the mean as the bias, C = 1
    for ELM, and the 16 Parkinsons inputs. Agreement there is a reconstruction, not a blind test.
  - >-
    SVM and BP choose their settings inside each trial, from its training rows. The paper reports
    the best result over all the settings that it tried.
  - >-
    A cell that differs shows that our reading of the protocol gives another number. It does not
    show that the authors' number is wrong: the paper leaves details unsaid, and we did not have
    their scripts.
