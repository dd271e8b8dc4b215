# Builds a version from its tag and stores the candidate, as a draft release.
name: Publish a candidate

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+", "v[0-9]+.[0-9]+.[0-9]+-*"]
  # create-version starts it this way. If this file is broken at a tag, run it on a line and name the tag.
  workflow_dispatch:
    inputs:
      tag:
        description: The version's tag, unless the run is on it
        type: string

permissions: {}

# A group for each tag: a waiting run is replaced only by one for the same version.
concurrency:
  group: releng-publish-${{ inputs.tag || github.ref_name }}

jobs:
  publish:
    runs-on: ubuntu-latest
    permissions:
      contents: write # stores the draft release
      issues: write # closes the version's milestone
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: "24"
          package-manager-cache: false
      - uses: ./actions/publish-from-tag
        with:
          tag: ${{ inputs.tag }}
