# Run it on the line to cut from.
name: Cut a line

on:
  workflow_dispatch:
    inputs:
      to:
        description: One tier down, or all the way to a minor line
        type: choice
        options: [next, minor]
        default: next
      dry-run:
        description: Only check, and show the plan
        type: boolean

permissions: {}

# No concurrency group, which would cancel a waiting run: the push is atomic, so of two runs on one line
# the slower one changes nothing and says so.
jobs:
  cut-branch:
    runs-on: ubuntu-latest
    permissions:
      contents: write # pushes the lines
      pull-requests: write # carries a merge that cannot be pushed
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: ./actions/cut-branch
        with:
          to: ${{ inputs.to }}
          dry-run: ${{ inputs.dry-run }}
