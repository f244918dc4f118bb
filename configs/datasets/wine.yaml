label: Wine
task: regression
credit: Cortez et al.; UCI Machine Learning Repository, CC BY 4.0
cite: [cortez2009, kelly-uci]
files:
  - name: winequality-white.csv
    sha256: 76c3f809815c17c07212622f776311faeb31e87610d52c26d87d6e361b169836
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/wine-quality/winequality-white.csv
      - https://archive.ics.uci.edu/static/public/186/wine+quality.zip
      - https://raw.githubusercontent.com/zygmuntz/wine-quality/5896f43e4ef7f64ac83a8e85a93fcc03293c0347/winequality/winequality-white.csv
      - https://cdn.jsdelivr.net/gh/zygmuntz/wine-quality@5896f43e4ef7f64ac83a8e85a93fcc03293c0347/winequality/winequality-white.csv
      - https://archive.softwareheritage.org/api/1/content/sha256:76c3f809815c17c07212622f776311faeb31e87610d52c26d87d6e361b169836/raw/
read: {format: delimited, delimiter: ";", header: true}
shape: {rows: 4898, inputs: 11}
split: {train: 2898, test: 2000}
