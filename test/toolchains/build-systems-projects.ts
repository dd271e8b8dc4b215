// Small projects that really build. Each has two modules at its version, and in each, `app` needs `lib`.
export const SNAPSHOT = '1.0.0-SNAPSHOT';

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

export const jsWorkspace = (range: string, root: object = {}) => ({
  '.gitignore': 'node_modules\n.yarn\n.pnp.*\n',
  'package.json': json({ name: 'root', private: true, version: SNAPSHOT, workspaces: ['packages/*'], ...root }),
  'packages/lib/package.json': json({ name: '@acme/lib', version: SNAPSHOT }),
  'packages/lib/index.js': 'exports.answer = 42;\n',
  'packages/app/package.json': json({
    name: 'acme-app',
    version: SNAPSHOT,
    scripts: { test: 'node check.js' },
    dependencies: { '@acme/lib': `${range}${SNAPSHOT}` },
  }),
  'packages/app/check.js': "require('node:assert').equal(require('@acme/lib').answer, 42);\n",
  'packages/own/package.json': json({ name: 'acme-own', version: '0.3.0', devDependencies: { '@acme/lib': SNAPSHOT } }),
});

const crate = (name: string, rest = '') =>
  `[package]\nname = "${name}"\nversion.workspace = true\nedition = "2021"\n${rest}`;

export const cargoWorkspace = {
  '.gitignore': 'target\n',
  'Cargo.toml': `[workspace]
members = ["crates/*"]
resolver = "2"
package.version = "${SNAPSHOT}"

[workspace.dependencies]
acme-lib = { path = "crates/lib", version = "=${SNAPSHOT}" }
`,
  'crates/lib/Cargo.toml': crate('acme-lib'),
  'crates/lib/src/lib.rs': 'pub const ANSWER: u8 = 42;\n',
  'crates/app/Cargo.toml': crate(
    'acme-app',
    `[target.'cfg(all())'.dependencies]\nrenamed = { package = "acme-lib", path = "../lib", version = "${SNAPSHOT}" }\n`,
  ),
  'crates/app/src/lib.rs': 'pub use renamed::ANSWER;\n',
  'crates/tool/Cargo.toml': crate('acme-tool', 'publish = false\n[dependencies]\nacme-lib.workspace = true\n'),
  'crates/tool/src/lib.rs': '#[test]\nfn answers() { assert_eq!(acme_lib::ANSWER, 42); }\n',
};

const pyproject = (name: string, rest = '') =>
  `[build-system]\nrequires = ["flit_core>=3.12"]\nbuild-backend = "flit_core.buildapi"\n\n[project]\nname = "${name}"\ndescription = "A widget"\nversion = "1.0.0.dev0"\nrequires-python = ">=3.9"\n${rest}`;

export const uvWorkspace = {
  '.gitignore': '.venv\n__pycache__\n',
  'pyproject.toml': pyproject(
    'acme-app',
    'dependencies = ["acme-lib==1.0.0.dev0"]\n\n[tool.uv]\nworkspace.members = ["lib"]\nsources.acme-lib.workspace = true\n',
  ),
  'acme_app.py': 'from acme_lib import ANSWER\n',
  'lib/pyproject.toml': pyproject('acme-lib'),
  'lib/acme_lib.py': 'ANSWER = 42\n',
  'tests/test_app.py':
    'import unittest, acme_app\n\nclass App(unittest.TestCase):\n    def test_answer(self):\n        self.assertEqual(acme_app.ANSWER, 42)\n',
};

export const id = (name: string, version?: string, group = 'org.acme') =>
  `<groupId>${group}</groupId><artifactId>${name}</artifactId>${version ? `<version>${version}</version>` : ''}`;
export const pom = (...lines: string[]) =>
  `<project xmlns="http://maven.apache.org/POM/4.0.0">\n  <modelVersion>4.0.0</modelVersion>\n  ${lines.join('\n  ')}\n</project>\n`;
export const child = (name: string, ...lines: string[]) =>
  pom(`<parent>${id('root', SNAPSHOT)}</parent>`, `<artifactId>${name}</artifactId>`, ...lines);
export const needs = (named: string) => `<dependencies><dependency>${named}</dependency></dependencies>`;
export const modules = (...names: string[]) =>
  `<modules>${names.map((name) => `<module>${name}</module>`).join('')}</modules>`;

export const mavenReactor = {
  '.gitignore': 'target\n',
  'pom.xml': pom(
    id('root', SNAPSHOT),
    '<packaging>pom</packaging>',
    modules('lib', 'app'),
    '<scm><tag>HEAD</tag></scm>',
    '<properties><maven.compiler.source>8</maven.compiler.source><maven.compiler.target>8</maven.compiler.target></properties>',
  ),
  'lib/pom.xml': child('lib'),
  'lib/src/main/java/Lib.java': 'public class Lib { public static final int ANSWER = 42; }\n',
  'app/pom.xml': child('app', needs(id('lib', SNAPSHOT))),
  'app/src/main/java/App.java': 'public class App { int answer = Lib.ANSWER; }\n',
};
