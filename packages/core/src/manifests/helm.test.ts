import { expect, test } from 'vitest';
import { expectExactEdits, project } from '../../../../test/support/manifests.ts';

test.each([true, false])('edits the version, and appVersion when it is equal (%s)', (equal) =>
  expectExactEdits(({ v }, same) => ({
    'Chart.yaml': `name: widget
description: |
  Größe 📦
  version: ${same.v}
version: ${v} # ours
# Quoted, as Helm advises.
appVersion: "${equal ? v : '0.3.0'}"
dependencies:
  - { name: sub, version: ${same.v} }
`,
    'charts/sub/Chart.yaml': `name: sub\nversion: ${same.v}\n`,
  })),
);

test('an alias follows its anchor', () =>
  expectExactEdits(({ v }) => ({ 'Chart.yaml': `version: &v '${v}'\nappVersion: *v\n` })));

test('checks the dependencies, and fetches them before packaging', async () => {
  const chart = project({
    'Chart.yaml': `name: widget
version: 1.2.0
dependencies:
  - { name: next, version: 2.0.0-SNAPSHOT }
  - { name: far, version: 1.0.0, repository: "file://../far" }
  - { name: near, version: 1.0.0, repository: "file://near" }`,
  });
  expect(await chart.unreleased()).toEqual(['Chart.yaml:4 next', 'Chart.yaml:5 far']);
  expect(await chart.build()).toEqual({
    steps: ['helm dependency build .', 'helm lint .', 'helm package .'],
    artifacts: ['widget-1.2.0.tgz'],
  });
});
