# yaml-language-server: $schema=../docs/releng.schema.json
branches:
  trunk: main
# Workflows run the committed dist/, so a version is made only where the sources give exactly that.
build: npm ci && npm run bundle && git diff --exit-code --stat dist && npm test && npm pack
artifacts: ["releng-actions-*.tgz"]
certify: npm exec --yes --package "$RELENG_ARTIFACTS/releng-actions-$RELENG_VERSION.tgz" -- releng --version | grep -Fx "$RELENG_VERSION"
