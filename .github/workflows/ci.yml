name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11", cache: pip, cache-dependency-path: constraints.txt}
      - run: .ci/latex
      - run: make lint test test-slow
      - run: .ci/wheel .venv/bin/python

  # Without make, as on Windows. The scores of the bundled sets must be the published ones.
  elsewhere:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: Windows, os: windows-latest, python: "3.11", pins: constraints.txt}
          - {name: macOS, os: macos-latest, python: "3.11", pins: constraints.txt}
          - {name: newest Python and libraries, os: ubuntu-latest, python: "3.x"}
          - {name: without numba, os: ubuntu-latest, python: "3.11", pins: constraints.txt, remove: numba}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PULLBACK_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install --prefer-binary -e ".[dev]"
        env:
          PIP_CONSTRAINT: ${{ matrix.pins }}
      - if: matrix.remove
        run: python -m pip uninstall --yes ${{ matrix.remove }}
      - run: python -m pytest -n auto --dist worksteal
      - run: python -m pullback check --strict --datasets abalone,machine-cpu,wine

  scores:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11", cache: pip, cache-dependency-path: constraints.txt}
      - uses: actions/cache@v6
        with:
          path: datasets/cache/files
          key: data-${{ hashFiles('configs/datasets/**/*.yaml') }}
          restore-keys: data-
      # Without --strict, a publisher that is down costs its cells, not the build.
      - run: make check
