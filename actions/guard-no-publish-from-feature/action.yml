# Made by `npm run generate` from the declarations in packages/core/src/commands.
name: releng guard-no-publish-from-feature
description: Allow publishing from a line's snapshot or a proper version tag, and from nothing else.
inputs:
  on-refusal:
    description: Whether a refusal fails the step, or only sets `allowed` to false. One of `fail`, `skip`.
    default: fail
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
  allowed:
    description: Whether this commit may be published.
  kind:
    description: '`snapshot`, `version` or `refused`.'
  reason:
    description: Why, in a sentence.
  version:
    description: The version; empty when refused.
  channel:
    description: '`snapshot`, `snapshot-X` or `snapshot-X.Y` for a line, or `snapshot-at-COMMIT` in a re-run that the line has passed; `latest`, `release-X.Y` or `next` for a tag.'
runs:
  using: node24
  main: ../../dist/guard-no-publish-from-feature.js
branding:
  icon: git-branch
  color: blue
