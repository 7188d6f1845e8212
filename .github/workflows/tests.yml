# The tests on Linux, macOS and Windows.
#
# This workflow has not been run yet.
name: tests

on:
  workflow_dispatch:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}

      - if: runner.os == 'Linux'
        uses: actions/setup-node@v5
        with:
          node-version: "20"
      # Without zsh and fish, the tests of their completion are skipped.
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends gcc g++ sqlite3 libsqlite3-dev liblzma-dev zsh fish
      - if: runner.os == 'Linux'
        run: .ci/run

      - if: runner.os != 'Linux'
        run: python -m pip install -e ".[dev]"
      - if: runner.os != 'Linux'
        run: python -m pytest
