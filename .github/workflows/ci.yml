name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run
        env:
          FORECAUSE_CI_OUT: ${{ runner.temp }}/papers
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }} # figures that fail the comparison are the ones to look at
        with:
          name: reproduction-python-${{ matrix.python }}
          path: | # not result.json or the downloads, which hold other people's series
            ${{ runner.temp }}/papers/figures
            ${{ runner.temp }}/papers/results/*.html
            ${{ runner.temp }}/papers/results/scorecard.csv
            ${{ runner.temp }}/papers/results/*/table*
  lowest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/lowest
  library:
    runs-on: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint constraints.txt --editable ".[dev]"
      - run: python -m pytest -n auto --ignore tests/workflow --ignore tests/test_docs.py
