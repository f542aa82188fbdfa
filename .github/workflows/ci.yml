# This workflow has been checked with actionlint, but has not been run yet.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-bundle:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install the system's packages
        if: runner.os == 'Linux'
        run: sudo python3 scripts/environment.py
      - name: Test
        run: python scripts/test
      - name: Build the bundle
        run: python scripts/bundle
      - uses: actions/upload-artifact@v4
        with:
          name: chartfit-${{ matrix.os }}
          path: dist/chartfit-*
          if-no-files-found: error

  oldest-versions:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the system's packages
        run: sudo python3 scripts/environment.py
      - name: Test
        run: python scripts/test --lowest
