rules:
  # It asks for `uses: $/actions/...` in place of `./actions/...`, a form that actionlint rejects.
  self-repository:
    disable: true
