import { expect, test } from 'vitest';
import { expectExactEdits, project } from '../../../../../test/support/manifests.ts';

const pyproject = (version, rest = '') => ({
  'pyproject.toml': `[project]\nname = "a"\nversion = "${version}"\n${rest}\n`,
});

test('edits a uv workspace and uv.lock, and no other pin', () =>
  expectExactEdits(({ python }, same) => ({
    'pyproject.toml': `[project]
description = "Größe 📦"
name = "acme-app"
version = "${python}"
dependencies = ["Acme_Lib[fast]>=${python},<99 ; python_version > '3'", "x==${same.python}", "y==1${same.python}5"]

[tool.uv.workspace]
members = ["packages/*"]
`,
    'packages/lib/pyproject.toml': `[project]\nname = "acme.lib"\nversion = '${python}'\n`,
    'packages/own/pyproject.toml': '[project]\nname = "own"\nversion = "0.3"\n',
    'uv.lock': `version = 1

[[package]]
name = "acme-lib"
version = "${python}"
source = { editable = "packages/lib" }

[[package]]
name = "x"
version = "${same.python}"
source = { registry = "https://example.test/simple" }
`,
  })));

test("edits Poetry's version, and treats it and npm's as one", () =>
  expectExactEdits(({ python, v }, same) => ({
    'pyproject.toml': `[tool.poetry]\nname = "a"\nversion = "${python}"\n[tool.poetry.dependencies]\nx = "${same.python}"\n`,
    'package.json': `{"version": "${v}"}`,
  })));

test("`.dev0` stands for the config's snapshot word", async () => {
  expect(await project(pyproject('1.2.0.dev0'), { snapshot: 'next' }).version()).toBe('1.2.0-next');
  expect(await project(pyproject('1.2.0'), { snapshot: 'next' }).set('1.2.1-next')).toEqual(pyproject('1.2.1.dev0'));
});

test('refuses what PEP 440 cannot spell', async () => {
  await expect(project(pyproject('1.2.0')).set('1.2.0-milestone.1')).rejects.toThrow(
    'pyproject.toml:3: Python cannot spell 1.2.0-milestone.1',
  );
  expect(await project(pyproject('1.2.0-SNAPSHOT')).refusal()).toContain('for a snapshot, 1.2.0.dev0');
});

test('refuses a dynamic version, unless a VERSION file holds it', async () => {
  const files = { 'pyproject.toml': '[project]\nname = "a"\ndynamic = ["version"]\n' };
  expect(await project({ ...files, 'package.json': '{"version":"1.2.0"}' }).refusal()).toContain(
    'pyproject.toml:3: The version is computed',
  );
  expect(await project({ ...files, VERSION: '1.2.0' }).set('1.2.1-SNAPSHOT')).toEqual({ VERSION: '1.2.1.dev0' });
});

test('finds development versions, branches and paths that leave the repository', async () => {
  const files = pyproject(
    '1.2.0.dev0',
    `dependencies = [
  "dev>=2.0.dev3",
  "head @ git+ssh://git@example.test/g.git",
  "far @ file:///opt/far",
  "tagged @ git+https://example.test/g.git@v1.2.3#subdirectory=x", "below<3.dev0", "a[extra]==1.2.0.dev0",
]
[tool.uv.sources]
branch = [{ git = "https://example.test/g", branch = "main" }]
[tool.poetry.group.test.dependencies]
up = { path = "../up" }`,
  );
  expect(await project(files).unreleased()).toEqual(
    ['5 dev', '6 head', '7 far', '13 up', '11 branch'].map((at) => `pyproject.toml:${at}`),
  );
});

test.each([
  ['uv.lock', 'uv run --no-sync python -m pytest', 'uv build --package=a --out-dir dist'],
  ['poetry.lock', 'poetry run python -m pytest', 'poetry build'],
  ['README.md', '.venv/bin/python -m pytest', '.venv/bin/python -m build .'],
])('beside %s, tests and builds with the matching tool', async (file, ...last) => {
  const rest = '[dependency-groups]\ndev = ["pytest"]\n[build-system]\nrequires = ["hatchling"]';
  const { steps, artifacts } = await project({ ...pyproject('1.2.0rc1', rest), [file]: '' }).build();
  expect(steps.slice(-2)).toEqual(last);
  expect(artifacts).toEqual(['dist/*-1.2.0rc1-*.whl', 'dist/*-1.2.0rc1.tar.gz']);
});

test.each(['b', 'b>=0.1', "B[fast]; python_version > '3'"])(
  'counts a member at another snapshot as outside: %s',
  async (requirement) => {
    const files = {
      ...pyproject(
        '1.2.0.dev0',
        `dependencies = ["${requirement}"]\n[tool.uv.workspace]\nmembers = ["b"]\n[tool.uv.sources]\nb = { workspace = true }`,
      ),
      'b/pyproject.toml': '[project]\nname = "b"\nversion = "0.3.0.dev0"\n[build-system]\nrequires = ["hatchling"]',
    };
    expect(await project(files).unreleased()).toEqual(['pyproject.toml:4 b', 'b/pyproject.toml:3 module (warning)']);
  },
);
