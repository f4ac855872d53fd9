name: Tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

# Nothing is pinned or cached, so each run installs the newest release of SCons.
jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian has a package for every compiler and emulator that the tests use.
    container:
      image: debian:12
      # Tests wait for processes that have lost their parent, and something must reap those.
      options: --init
    timeout-minutes: 120
    steps:
      # Without git, the checkout would be no repository.
      - run: apt-get update -q && apt-get install -q -y git python3 python3-venv
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: The quick tests
        if: github.event_name != 'schedule'
        run: .ci/install && python3 scripts/test.py -q
      - name: Everything, with the newest SCons and the oldest
        if: github.event_name == 'schedule'
        run: .ci/run

  other-hosts:
    strategy:
      fail-fast: false
      matrix:
        runner: [windows-latest, macos-latest]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      # The tests compare the bytes of examples and docs.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: The quick tests
        run: python scripts/test.py -q
