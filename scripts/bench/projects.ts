import { createHash } from 'node:crypto';

export type Files = Record<string, string>;
export type Project = (version: string) => Files;

export const range = (length: number) => Array.from({ length }, (_, index) => index);
const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;

/** Each workspace needs the one before it. The lockfile is filled up to about `lockBytes` with outside packages. */
export function npmProject(modules = 0, lockBytes = 0): Project {
  const outside = range(Math.round(lockBytes / 345)).map((index) => [
    `node_modules/outside-${index}`,
    {
      version: `1.${index}.0`,
      resolved: `https://registry.example.invalid/outside-${index}/-/outside-${index}-1.${index}.0.tgz`,
      integrity: `sha512-${createHash('sha512').update(`${index}`).digest('base64')}`,
      dependencies: { [`outside-${index + 1}`]: '^1.0.0' },
    },
  ]);
  return (version) => {
    const root = { name: 'widget', version, ...(modules ? { workspaces: ['packages/*'] } : {}) };
    const members = range(modules).map((index) => ({
      name: `m${index}`,
      version,
      dependencies: index ? { [`m${index - 1}`]: `^${version}` } : {},
    }));
    const linked = members.flatMap((member) => [
      [`node_modules/${member.name}`, { resolved: `packages/${member.name}`, link: true }],
      [`packages/${member.name}`, member],
    ]);
    return {
      'package.json': json(root),
      'package-lock.json': json({
        name: 'widget',
        version,
        lockfileVersion: 3,
        requires: true,
        packages: Object.fromEntries([['', root], ...outside, ...linked]),
      }),
      ...Object.fromEntries(members.map((member) => [`packages/${member.name}/package.json`, json(member)])),
    };
  };
}

export function mavenProject(modules: number): Project {
  const pom = (body: string) =>
    `<project xmlns="http://maven.apache.org/POM/4.0.0">\n  <modelVersion>4.0.0</modelVersion>\n${body}</project>\n`;
  return (version) => {
    const named = (artifact: string) =>
      `<groupId>bench</groupId><artifactId>${artifact}</artifactId><version>${version}</version>`;
    const member = (index: number) => {
      const needs = index ? `  <dependencies><dependency>${named(`m${index - 1}`)}</dependency></dependencies>\n` : '';
      return pom(`  <parent>${named('root')}</parent>\n  <artifactId>m${index}</artifactId>\n${needs}`);
    };
    const scm = '  <scm><developerConnection>scm:git:${env.REMOTE}</developerConnection><tag>HEAD</tag></scm>\n';
    const list = range(modules).map((index) => `    <module>m${index}</module>\n`);
    return {
      'pom.xml': pom(
        `  ${named('root')}\n  <packaging>pom</packaging>\n${scm}  <modules>\n${list.join('')}  </modules>\n`,
      ),
      ...Object.fromEntries(range(modules).map((index) => [`m${index}/pom.xml`, member(index)])),
    };
  };
}

/** Source file number `index`, a hundred to a folder, as `edition` has it. */
export function sourceFile(index: number, edition: number): [path: string, text: string] {
  const path = `src/${Math.floor(index / 10_000)}/${Math.floor(index / 100) % 100}/file${index}.js`;
  return [path, `// File ${index}, edition ${edition}\n${`export const value${index} = ${index};\n`.repeat(10)}`];
}
