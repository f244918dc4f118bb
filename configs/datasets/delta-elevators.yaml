label: Delta elevators
task: regression
credit: Camacho, through Luis Torgo's collection; no licence known
cite: [torgo-data]
files:
  - name: delta_elevators.data
    sha256: ee49fdcaa4e5e019b0e649bc201c820b03d910c410563249097d0c2f790757e9
    urls:
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/delta_elevators.tgz
      - https://raw.githubusercontent.com/EDavtyan/EIRegression/f79b7aa37858a4289839bc50ce47ba9c1da9f8dc/examples/datasets/Elevators/delta_elevators.data
      - https://cdn.jsdelivr.net/gh/EDavtyan/EIRegression@f79b7aa37858a4289839bc50ce47ba9c1da9f8dc/examples/datasets/Elevators/delta_elevators.data
      - https://archive.softwareheritage.org/api/1/content/sha256:ee49fdcaa4e5e019b0e649bc201c820b03d910c410563249097d0c2f790757e9/raw/
read: {format: delimited}
shape: {rows: 9517, inputs: 6}
split: {train: 6000, test: 3000}
