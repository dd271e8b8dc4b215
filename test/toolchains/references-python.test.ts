import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '../support/fixture.ts';
import { releaseAndJudge } from './references-story.ts';
import { cached, cargo, fromApt, fromPip, useTools, uv } from './tools.ts';

/** Debian keeps `venv` in a package of its own, which has no program to look for. */
function python() {
  if (spawnSync('python3', ['-c', 'import ensurepip']).status !== 0) fromApt('python3-venv', 'python3-venv');
  return fromApt('python3', 'python3');
}

/** Poetry gets an environment of its own, so that its libraries are not those of the project that it tests. */
const poetry = () =>
  cached('poetry-2.5.3-venv', (folder) => {
    execFileSync(join(python(), 'python3'), ['-m', 'venv', join(folder, 'venv')]);
    execFileSync(join(folder, 'venv/bin/python'), ['-m', 'pip', 'install', '--no-compile', 'poetry==2.5.3']);
    const script = '#!/bin/sh\nexec "$(dirname "$0")/venv/bin/python" -m poetry "$@"\n';
    writeFileSync(join(folder, 'poetry'), script, { mode: 0o755 });
  });

const SNAPSHOT = '1.2.0.dev0';

const BACKENDS = {
  setuptools: ['setuptools', 'setuptools.build_meta'],
  hatch: ['hatchling', 'hatchling.build'],
  flit: ['flit_core', 'flit_core.buildapi'],
  pdm: ['pdm-backend', 'pdm.backend'],
  poetry: ['poetry-core', 'poetry.core.masonry.api'],
  maturin: ['maturin', 'maturin'],
};

function pyproject(backend, name, rest) {
  const [requirement, module] = BACKENDS[backend];
  return `[build-system]
requires = ["${requirement}"]
build-backend = "${module}"

[project]
name = "${name}"
description = "A widget"
requires-python = ">=3.9"
${rest}
`;
}

const IGNORED = { '.gitignore': '.venv\n__pycache__\n*.egg-info\ndist\ntarget\n.pdm-build\n' };
const DYNAMIC = 'dynamic = ["version"]';
const MODULE = `__version__ = "${SNAPSHOT}"\n`;
const UNIT_TEST = {
  'tests/test_widget.py':
    'import unittest, widget\n\nclass Widget(unittest.TestCase):\n    def test_name(self):\n        self.assertEqual(widget.__name__, "widget")\n',
};

/** Sets `$version` to that of the checkout: the tag's, or else the next snapshot's. */
const EXPECTED = 'version=1.2.1.dev0; if git log -1 --format=%s | grep -q "^Create"; then version=1.2.0; fi';

test('pip: the default build packages a version that setuptools takes from a module', async ({ sandbox }) => {
  useTools(sandbox, python());
  const { stored } = await releaseAndJudge(sandbox, {
    files: {
      ...IGNORED,
      ...UNIT_TEST,
      'pyproject.toml': pyproject(
        'setuptools',
        'widget',
        `${DYNAMIC}\n[tool.setuptools.dynamic]\nversion.attr = "widget.__version__"`,
      ),
      'src/widget/__init__.py': MODULE,
    },
    accept: `${EXPECTED}; grep -q "$version" src/widget/__init__.py`,
    builds: true,
  });
  expect(stored).toEqual(['widget-1.2.0-py3-none-any.whl', 'widget-1.2.0.tar.gz']);
});

test('each backend builds the version that was written to its module or file', async ({ sandbox }) => {
  useTools(sandbox, uv());
  const settings = {
    setuptools: '[tool.setuptools]\npackages = ["widget"]\ndynamic.version.file = "version.txt"',
    hatch: '[tool.hatch.version]\npath = "widget/__init__.py"',
    flit: '',
    pdm: '[tool.pdm.version]\nsource = "file"\npath = "widget/__init__.py"',
  };
  const files = Object.entries(settings).flatMap(([backend, rest]) => [
    [`${backend}/pyproject.toml`, pyproject(backend, 'widget', `${DYNAMIC}\n${rest}`)],
    [`${backend}/widget/__init__.py`, backend === 'setuptools' ? '' : MODULE],
  ]);
  await releaseAndJudge(sandbox, {
    files: { ...IGNORED, ...Object.fromEntries(files), 'setuptools/version.txt': `${SNAPSHOT}\n` },
    config: "version-files: ['*/pyproject.toml']\n",
    accept: `${EXPECTED}; for b in ${Object.keys(settings).join(' ')}; do uv build --sdist $b; ls $b/dist/widget-$version.tar.gz; done`,
  });
});

test('maturin takes the version from Cargo.toml', async ({ sandbox }) => {
  useTools(sandbox, fromPip('maturin==1.16.0'), cargo());
  // Cargo cannot list a package's files in a repository with reftable.
  sandbox.env.GIT_DEFAULT_REF_FORMAT = 'files';
  await releaseAndJudge(sandbox, {
    files: {
      ...IGNORED,
      'pyproject.toml': pyproject(
        'maturin',
        'widget',
        `${DYNAMIC}\n[tool.maturin]\nbindings = "bin"\nmanifest-path = "rust/Cargo.toml"`,
      ),
      'rust/Cargo.toml': '[package]\nname = "widget"\nversion = "1.2.0-dev"\nedition = "2021"\n',
      'rust/src/main.rs': 'fn main() {}\n',
    },
    config: 'snapshot: dev\n',
    lock: 'cargo generate-lockfile --offline --manifest-path rust/Cargo.toml',
    accept: `${EXPECTED}; maturin sdist --out dist; ls dist/widget-$version.tar.gz`,
  });
});

test("uv: one listed member moves the workspace's lockfile, and a project with a path source", async ({ sandbox }) => {
  useTools(sandbox, uv());
  const pinned = (name, source) =>
    `[project]\nname = "${name}"\nversion = "0.1"\nrequires-python = ">=3.9"\ndependencies = ["widget==${SNAPSHOT}"]\n[tool.uv.sources]\nwidget = ${source}\n`;
  const { remote } = await releaseAndJudge(sandbox, {
    files: {
      ...IGNORED,
      'pyproject.toml': `${pinned('app', '{ workspace = true }')}[tool.uv.workspace]\nmembers = ["widget"]\nexclude = ["example"]\n`,
      'widget/pyproject.toml': pyproject('flit', 'widget', `version = "${SNAPSHOT}"`),
      'widget/widget.py': '',
      'example/pyproject.toml': pinned('example', '{ path = "../widget" }'),
    },
    config: 'version-files: [widget/pyproject.toml]\n',
    lock: 'uv lock --offline && uv lock --offline --directory example',
    accept: 'uv lock --offline --locked && uv lock --offline --locked --directory example',
  });
  expect(remote.read('v1.2.0', 'example/pyproject.toml')).toContain('widget==1.2.0"');
});

test('Poetry: poetry.lock moves with its content-hash, and the default build packages', async ({ sandbox }) => {
  useTools(sandbox, poetry(), python());
  Object.assign(sandbox.env, { POETRY_VIRTUALENVS_IN_PROJECT: 'true', POETRY_KEYRING_ENABLED: 'false' });
  const needsLib = `dependencies = ["lib==${SNAPSHOT}"]\n[tool.poetry.dependencies]\nlib = { path = "lib", develop = true }`;
  const { remote, stored } = await releaseAndJudge(sandbox, {
    files: {
      ...IGNORED,
      ...UNIT_TEST,
      'pyproject.toml': pyproject('poetry', 'widget', `version = "${SNAPSHOT}"\n${needsLib}`),
      'widget.py': 'import lib\n',
      'lib/pyproject.toml': pyproject('poetry', 'lib', `version = "${SNAPSHOT}"\n[tool.poetry]`),
      'lib/lib.py': '',
    },
    config: 'version-files: [pyproject.toml, lib/pyproject.toml]\n',
    lock: 'poetry lock',
    accept: 'poetry check --lock && poetry lock',
    builds: true,
  });
  expect(stored).toEqual(
    ['lib', 'widget'].flatMap((name) => [`${name}-1.2.0-py3-none-any.whl`, `${name}-1.2.0.tar.gz`]),
  );
  expect(remote.read('releng/1.2', 'poetry.lock')).toContain('version = "1.2.1.dev0"');
});
