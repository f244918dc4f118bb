label: Gisette
task: classification
credit: Guyon et al.; UCI Machine Learning Repository, CC BY 4.0
cite: [guyon2004, kelly-uci]
files:
  - name: gisette_train.data
    download_sha256: 6d4c5e998afe67937b9e77a3334e03c85e545ebc65a6eb1333ffc14125cfc389
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/gisette/GISETTE/gisette_train.data
      - https://archive.ics.uci.edu/static/public/170/gisette.zip
      - https://archive.softwareheritage.org/api/1/content/sha256:6d4c5e998afe67937b9e77a3334e03c85e545ebc65a6eb1333ffc14125cfc389/raw/
  - name: gisette_train.labels
    holds: labels
    download_sha256: 42bd681fe51b161f033df773df14a0116e492676555ab14616c1b72edc054075
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/gisette/GISETTE/gisette_train.labels
      - https://archive.ics.uci.edu/static/public/170/gisette.zip
      - https://archive.softwareheritage.org/api/1/content/sha256:42bd681fe51b161f033df773df14a0116e492676555ab14616c1b72edc054075/raw/
  - name: gisette_valid.data
    part: test
    download_sha256: 5cea897956dd172a006132738254a27a8f61ecc1ceb6f5b20639c281d2942254
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/gisette/GISETTE/gisette_valid.data
      - https://archive.ics.uci.edu/static/public/170/gisette.zip
      - https://archive.softwareheritage.org/api/1/content/sha256:5cea897956dd172a006132738254a27a8f61ecc1ceb6f5b20639c281d2942254/raw/
  - name: gisette_valid.labels
    part: test
    holds: labels
    download_sha256: a6b857a0448023f033c4dda2ef848714b4be2ae45ce598d088fb3efb406e08c5
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/gisette/gisette_valid.labels
      - https://archive.ics.uci.edu/static/public/170/gisette.zip
      - https://archive.softwareheritage.org/api/1/content/sha256:a6b857a0448023f033c4dda2ef848714b4be2ae45ce598d088fb3efb406e08c5/raw/
read: {format: delimited}
shape: {rows: 7000, inputs: 5000}
split: {train: 6000, test: 1000}
