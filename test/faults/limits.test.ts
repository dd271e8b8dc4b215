import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRemote, describe, expect, plainProject, runCli, test } from '../support/fixture.ts';

const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=256' } };
const [KIB, MIB] = [1024, 1024 * 1024];
const VERSION = '1.0.0-SNAPSHOT';
const PACKAGE = `{"name":"a","version":"${VERSION}"}`;
const CHART = `apiVersion: v2\nname: a\nversion: ${VERSION}\n`;

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => make(i)).join('');
const nested = (open: string, close: string, depth = 40_000) => open.repeat(depth) + close.repeat(depth);
const pom = (inner: string, prologue = '') =>
  `${prologue}<project><groupId>g</groupId><artifactId>a</artifactId><version>${VERSION}</version>${inner}</project>`;
const ALIASES = `a0: &a0 [x]\n${times(30, (i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]\n`)}`;
const ENTITIES = `<!DOCTYPE project [<!ENTITY e0 "x">${times(30, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(9)}">`)}]>`;

function version(sandbox, files: Record<string, string>) {
  const cwd = sandbox.folder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return runCli(sandbox, ['version', ...('config.yml' in files ? ['--config', 'config.yml'] : [])], { cwd, ...CAPPED });
}

describe.concurrent('under a memory cap', () => {
  test.for([
    ['config.yml', /limit .* 262144/, () => '#'.repeat(256 * KIB + 1)],
    ['config.yml', /limit of 100 levels/, () => `build: ${nested('[', ']')}`],
    ['config.yml', /alias/, () => ALIASES],
    ['config.yml', /artifacts is a list, but must be/, () => 'artifacts: &self [*self]'],
    ['config.yml', /limit of 2000 items/, () => times(28_000, (i) => `k${i.toString(36)}: 1\n`)],
    ['config.yml', /limit of 2000 items/, () => `artifacts: [${'1,'.repeat(120_000)}]`],
    ['package.json', /limit .* 4194304/, () => PACKAGE.padEnd(4 * MIB + 1)],
    ['package.json', /limit of 100 levels/, () => nested('[', ']')],
    ['package.json', /limit of 100000 items/, () => `{"workspaces":[${'1,'.repeat(MIB)}1]}`],
    ['pom.xml', /limit of 100 levels/, () => pom(nested('<a>', '</a>'))],
    ['pom.xml', /limit of 100000 items/, () => pom('<a/>'.repeat(MIB - 100))],
    ['Cargo.toml', /limit of 100 levels/, () => `a = ${nested('[', ']')}`],
    ['pyproject.toml', /limit of 100000 items/, () => `a = [${'1,'.repeat(MIB)}]`],
    ['Chart.yaml', /limit of 100 levels/, () => `a: ${nested('[', ']')}`],
    ['Chart.yaml', /limit of 100000 items/, () => `a: [${'1,'.repeat(MIB)}]`],
    ['gradle.properties', /limit of 100000 items/, () => 'a=\n'.repeat(MIB)],
    ['VERSION', /more than a version/, () => 'a\n'.repeat(2 * MIB)],
  ] as const)('%s is refused: %s', async ([name, message, text], { sandbox }) => {
    const { stderr } = await version(sandbox, { [name]: text() }).exits(1);
    expect(stderr.slice(0, 2000)).toMatch(new RegExp(`^error: ${name}.*${message.source}`));
    expect(stderr.length).toBeLessThan(100 * KIB);
  });

  test.for([
    ['XML entities', 'pom.xml', () => pom('<name>&e30;</name>', ENTITIES)],
    ['YAML aliases', 'Chart.yaml', () => CHART + ALIASES],
    ['4 MiB of JSON values', 'package.json', () => PACKAGE.replace('}', `,"files":[${'1,'.repeat(2 * MIB - 100)}1]}`)],
  ] as const)('%s do no harm', async ([, name, text], { sandbox }) => {
    expect((await version(sandbox, { [name]: text() }).exits(0)).stdout).toBe(`${VERSION}\n`);
  });

  test('an external entity is not read', async ({ sandbox }) => {
    const file = join(sandbox.dir, 'outside');
    writeFileSync(file, '7.7.7');
    const prologue = `<!DOCTYPE project [<!ENTITY v SYSTEM "file://${file}">]>`;
    const { log } = await version(sandbox, { 'pom.xml': pom('', prologue).replace(VERSION, '&v;') }).exits(1);
    expect(log).toContain('&v;');
    expect(log).not.toContain('7.7.7');
  });

  test('a lockfile past its limit is refused', async ({ sandbox }) => {
    const files = { 'package.json': PACKAGE, 'package-lock.json': '{}'.padEnd(64 * MIB + 1) };
    expect((await version(sandbox, files).exits(1)).stderr).toMatch(/package-lock.json.*limit .* 67108864/);
  });

  test('the limits hold for files that come from the remote', async ({ sandbox }) => {
    const remote = createRemote(sandbox, { project: plainProject });
    remote.commit('releng/0.1', { VERSION: '0.1.0-SNAPSHOT'.padEnd(4 * MIB + 1) }, { from: 'master' });
    const refs = remote.refs();
    const run = await remote.checkout().action('create-version', { branch: 'releng/0.1' }, CAPPED).exits(1);
    expect(run.errors.join()).toMatch(/VERSION.*limit .* 4194304/);
    expect(remote.refs()).toEqual(refs);
  });
});
