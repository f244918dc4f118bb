label: House 8L
task: regression
credit: DELVE, through Luis Torgo's collection; no licence known
cite: [torgo-data]
files:
  - name: house_8L.data
    sha256: 090683064ebca70106ed0921cc8a3cb8837dd4e87e51fd8675b65be083bdefb8
    urls:
      - https://raw.githubusercontent.com/Matafight/CIOFM/95fc73e0f788ee7fe138dc880f3eef372ec646b9/house_8L.data
      - https://cdn.jsdelivr.net/gh/Matafight/CIOFM@95fc73e0f788ee7fe138dc880f3eef372ec646b9/house_8L.data
      - https://archive.softwareheritage.org/api/1/content/sha256:090683064ebca70106ed0921cc8a3cb8837dd4e87e51fd8675b65be083bdefb8/raw/
read: {format: delimited, delimiter: ","}
shape: {rows: 22784, inputs: 8}
split: {train: 16000, test: 6784}
