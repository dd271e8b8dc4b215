import type { Project } from '../support/index.ts';

const json = (value: unknown, indent: string | number = 2) => JSON.stringify(value, null, indent);
const python = (version: string) => version.replace('-SNAPSHOT', '.dev0');
const lock = (...blocks: string[]) => blocks.map((block) => `\n[[package]]\n${block}\n`).join('');

/** Projects that trip release tools up. Each also holds a 1.2.0 that is someone else's, and must stay. */
export const PROJECTS: Record<string, Project> = {
  'an npm workspace with tabs, four spaces, no last newline and a lockfile': (version) => {
    const root = { name: 'root', version, workspaces: ['a', 'b'] };
    const b = { name: 'b', version, dependencies: { a: version, other: '1.2.0' } };
    const packages = {
      '': root,
      a: { version },
      b,
      'node_modules/a': { resolved: 'a', link: true },
      'node_modules/b': { resolved: 'b', link: true },
      'node_modules/other': { version: '1.2.0' },
    };
    return {
      'package.json': `${json(root, '\t')}\n`,
      'a/package.json': `${json({ name: 'a', version }, 4)}\n`,
      'b/package.json': json(b),
      'package-lock.json': json({ name: 'root', version, lockfileVersion: 3, packages }),
    };
  },

  'a Cargo workspace with inherited, renamed and target-specific siblings': (version) => ({
    'Cargo.toml': `# The workspace
[workspace]
members = ["a", "b"]

[workspace.package]
version = "${version}" # shared

[workspace.dependencies]
a = { path = "a", version = "${version}" }
other = { version = "1.2.0", features = ["x"] }
`,
    'a/Cargo.toml': '[package]\nname = "a"\nversion.workspace = true\n',
    'b/Cargo.toml': `[package]
name = "b"
version = "${version}"

[dependencies]
renamed = { package = "a", path = "../a", version = "=${version}" }
other.workspace = true

[target.'cfg(unix)'.dev-dependencies.a]
path = "../a"
version = "${version}"
`,
    'Cargo.lock': `version = 3\n${lock(
      `name = "a"\nversion = "${version}"`,
      `name = "b"\nversion = "${version}"\ndependencies = [\n "a",\n "other",\n]`,
      'name = "other"\nversion = "1.2.0"\nsource = "registry+https://registry.example.test/index"',
    )}`,
  }),

  'a Helm chart with comments, an appVersion of its own and a subchart': (version) => ({
    'Chart.yaml': `apiVersion: v2
name: widget
description: |
  Two lines.
  version: 1.2.0
version: ${version}
# The application's, not the chart's.
appVersion: "9.1.0"
dependencies:
  - name: sub
    version: 1.2.0
`,
    'charts/sub/Chart.yaml': 'apiVersion: v2\nname: sub\nversion: 1.2.0\n',
  }),

  'a Python project whose pins look like its version, with uv.lock': (version) => ({
    'pyproject.toml': `[project]\nname = "a"\ndependencies = ["x==1.2.0", "y==11.2.05"]\nversion = "${python(version)}"\n`,
    'uv.lock': `version = 1\n${lock(
      `name = "a"\nversion = "${python(version)}"\nsource = { editable = "." }`,
      'name = "x"\nversion = "1.2.0"\nsource = { registry = "https://registry.example.test/simple" }',
    )}`,
  }),

  'a Maven reactor whose version is the revision property': (version) => {
    const self = '<groupId>g</groupId><artifactId>root</artifactId><version>${revision}</version>';
    return {
      'pom.xml': `<project>${self}<modules><module>a</module></modules>
  <properties><revision>${version}</revision><other.version>1.2.0</other.version></properties>
</project>\n`,
      'a/pom.xml': `<project><parent>${self}</parent><artifactId>a</artifactId></project>\n`,
    };
  },

  'a prefix and a suffix in Directory.Build.props, with a BOM and CRLF': (version) => {
    const [prefix, suffix = ''] = version.split('-');
    return {
      'Directory.Build.props': `\uFEFF<Project>\r\n  <PropertyGroup>\r\n    <VersionPrefix>${prefix}</VersionPrefix>\r\n    <VersionSuffix>${suffix}</VersionSuffix>\r\n  </PropertyGroup>\r\n</Project>\r\n`,
      'a.csproj': '<Project><ItemGroup><PackageReference Include="Other" Version="1.2.0" /></ItemGroup></Project>\n',
    };
  },
};
