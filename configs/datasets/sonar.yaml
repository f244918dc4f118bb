label: Sonar
task: classification
credit: Sejnowski and Gorman; UCI Machine Learning Repository, CC BY 4.0
cite: [gorman1988, kelly-uci]
files:
  - name: sonar.all-data
    sha256: e90434cdbf00fcf93ffa911fe447ae25606979658e60f1d32e155c3b5240234d
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/undocumented/connectionist-bench/sonar/sonar.all-data
      - https://raw.githubusercontent.com/JackDunnNZ/UCIData.jl/f3f7a21a9014bd0d2df3dc3057ea84982c32b2e2/datafiles/classification/connectionist-bench-sonar/connectionist-bench-sonar.data.orig
      - https://cdn.jsdelivr.net/gh/JackDunnNZ/UCIData.jl@f3f7a21a9014bd0d2df3dc3057ea84982c32b2e2/datafiles/classification/connectionist-bench-sonar/connectionist-bench-sonar.data.orig
      - https://archive.softwareheritage.org/api/1/content/sha256:e90434cdbf00fcf93ffa911fe447ae25606979658e60f1d32e155c3b5240234d/raw/
read: {format: delimited, delimiter: ","}
shape: {rows: 208, inputs: 60}
split: {train: 150, test: 58}
