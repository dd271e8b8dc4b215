# Makes a certified candidate a release, which cannot be undone; or burns it.
name: Promote a candidate

on:
  workflow_dispatch:
    inputs:
      tag:
        description: The version's tag, such as v1.2.0
        type: string
        required: true
      reject:
        description: To burn the version instead, the reason
        type: string

permissions: {}

# A group for each tag: a waiting run is replaced only by a later decision on the same version.
concurrency:
  group: releng-promote-${{ inputs.tag }}

jobs:
  promote:
    runs-on: ubuntu-latest
    environment: release
    permissions:
      contents: write # reads the draft release and makes it public
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: "24"
          package-manager-cache: false
      - uses: ./actions/promote
        with:
          tag: ${{ inputs.tag }}
          reject: ${{ inputs.reject }}
          floating-tags: true # users name the actions by vX or vX.Y
