# Made by `npm run generate` from the declarations in packages/core/src/commands.
name: releng check
description: Check that the version files agree, hold a snapshot and fit the line that the work is aimed at.
inputs:
  base:
    description: "The line that the work is aimed at. Default: the pull request's base, else the line that the work grew from."
  dependencies:
    description: Also look for unreleased dependencies, as create-version will.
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
  problems:
    description: What breaks a rule, as a list. Each has `message` and `remedy`, and `path` and `line` where a file is at fault.
  warnings:
    description: What deserves a look and fails nothing, in the same form.
runs:
  using: node24
  main: ../../dist/check.js
branding:
  icon: git-branch
  color: blue
