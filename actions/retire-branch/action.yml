# Made by `npm run generate` from the declarations in packages/core/src/commands.
name: releng retire-branch
description: End support for a line by deleting its branch, once nothing would be lost. Its tags stay.
inputs:
  branch:
    description: The line to retire.
    required: true
  allow-unreleased-changes:
    description: Retire it although it has changes that are in none of its versions.
    default: 'false'
  dry-run:
    description: Check, and print the plan. Nothing is built or changed.
    default: 'false'
  token:
    description: The token for git and GitHub's API. It wins over a credential that the checkout left.
    default: ${{ github.token }}
  working-directory:
    description: The project's folder.
    default: .
  config:
    description: One config file to use for everything, in place of .github/releng.yml.
  remote:
    description: The git remote that holds the lines.
    default: origin
  workflow-token:
    description: "Leave it as it is: it tells the job's own token from any other."
    default: ${{ github.token }}
outputs:
  sha:
    description: The line's last commit; empty when it was gone already.
  result:
    description: '`done`, `unchanged` or `planned`.'
runs:
  using: node24
  main: ../../dist/retire-branch.js
branding:
  icon: git-branch
  color: blue
