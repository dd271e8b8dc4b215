# The version files must agree, hold a snapshot and fit the line that the pull request is aimed at.
name: Check the version

on:
  pull_request:
  merge_group:

permissions: {}

jobs:
  releng-check:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: ./actions/check
