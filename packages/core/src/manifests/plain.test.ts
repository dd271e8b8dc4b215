import { expect, test } from 'vitest';
import { expectExactEdits, project } from '../../../../test/support/manifests.ts';

test('edits a VERSION file', () => expectExactEdits(({ v }) => ({ VERSION: `# Größe 📦\n  ${v} \n\n` })));

test("edits marked lines, in Python's spelling in a Python file", () =>
  expectExactEdits(
    ({ v, python }, same) => ({
      'src/.hidden/version.go': `// Größe 📦 ${same.v}\nconst Version = "v${v}" // releng:version\n`,
      'src/about.py': `__version__ = "${python}"  # releng:version\n`,
      'README.md': `Version ${v}. <!-- releng:version -->\n<!--releng:version ${v}-->\n`,
      'version.txt': v,
    }),
    { versionFiles: ['src/**/*.{go,py}', './README.md', 'version.txt'] },
  ));

test.each([
  ['', 'x:1: The file is empty.'],
  ['v1.2.0', 'x:1: The version is "v1.2.0", but must be SemVer'],
  ['1.2.0\n1.3.0', 'x:2: The file holds more than a version'],
  ['\nnone // releng:version', 'x:2: The line is marked releng:version, but holds no version.'],
  ['1.2.0 or 1.3.0 // releng:version', 'but holds more than one version.'],
  ['widget-1.2.0+build // releng:version', 'but holds no version.'],
])('refuses %j', async (text, message) => {
  expect(await project({ x: text }, { versionFiles: ['x'] }).refusal()).toContain(message);
});
