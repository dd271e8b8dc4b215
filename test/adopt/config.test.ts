import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { parseConfig } from '../../packages/core/src/config/parse.ts';
import { createRemote, expect, plainProject, ROOT, runCli, test } from '../support/fixture.ts';
import { isConfig, yamlBlocks } from './documents.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const fitsSchema = new Ajv().compile(JSON.parse(read('docs/releng.schema.json')));

test('every mistake is an annotation on its line, and nothing runs', async ({ sandbox }) => {
  const config = 'branches:\n  trunc: main\n  minor: release/{major}\nartefacts: [a]\nnpm-publish: yes\ntag: 1.10\n';
  const remote = createRemote(sandbox, { config, project: plainProject });

  const { commands } = await remote.checkout().action('cut-branch').exits(1);

  expect(
    commands.filter(({ name }) => name === 'error').map(({ properties, message }) => [properties, message]),
  ).toEqual(
    [
      'branches.trunc is not a known key. Did you mean trunk?',
      'branches.minor is "release/{major}", but must be a name with {major} and {minor}, once each.',
      'artefacts is not a known key. Did you mean artifacts?',
      'npm-publish is "yes", but must be true or false.',
      'tag is 1.10, but must be text. Put the value in quotes.',
    ].map((text, index) => [
      { file: '.github/releng.yml', line: `${index + 2}` },
      `.github/releng.yml:${index + 2}: ${text}`,
    ]),
  );
  expect(remote.branches()).toEqual(['master']);
});

test.for([
  ['branches:\n  minor: {major}.{minor}.x', /:2: .*Quote a value that starts with \{/],
  ['tag: {version}', /:1: tag is a group of keys, but must be text. Put the value in quotes./],
  ['artifacts: [*.tgz]', /Quote a value that starts with \{ or \*/],
  ['branches:\n\ttrunk: main', /:2: Tabs are not allowed/],
  ['tag: a{version}\ntag: b{version}', /:2: Map keys must be unique/],
  ['artifacts: out/*.zip', /artifacts is "out\/\*.zip", but must be a list/],
  ['- tag', /The config is a list, but must be a group of keys/],
  ['merge: [union]', /merge is a list, but must be a group of keys/],
  ['branches: { major: true }', /branches.major is true, but must be a name with \{major\}, or false/],
  ['trunk: main', /trunk is not a known key. Did you mean branches.trunk\?/],
  ['version-files: [../pom.xml]', /must be a path inside the project's folder/],
  ['snapshot: -SNAPSHOT', /must be a word without the hyphen/],
  ['branches:\n\u00a0\u00a0trunk: main', /:2: .*no-break space/],
  ['build: npm\u00a0test', /:1: .*no-break space/],
  ['tag: \u201cv{version}\u201d', /:1: .*typographic quote/],
  [`tag: ${'['.repeat(120)}`, /nested deeper than the limit/],
])('%j is refused with its cause', ([text, cause]) => {
  expect(() => parseConfig('releng.yml', text)).toThrow(cause);
});

const SAVED = '# Café\nversion-files:\n  - número/VERSION\n';
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

test('a config reads the same however an editor saved it', async ({ sandbox }) => {
  const files = {
    bom: `\uFEFF${SAVED.replaceAll('\n', '\r\n')}`,
    cr: SAVED.replaceAll('\n', '\r'),
    utf16le: utf16(SAVED),
    utf16be: utf16(SAVED).swap16(),
    latin1: Buffer.from(SAVED.replace('número', 'number'), 'latin1'),
    spaced: `---\n\n${SAVED.replaceAll('\n', '  \n')}merge:\n  # union: [a]\nbuild:`,
  };
  const version = '7.0.0-SNAPSHOT\n';
  const clone = createRemote(sandbox, {
    files: { ...files, 'número/VERSION': version, 'number/VERSION': version },
  }).clone();

  for (const name of Object.keys(files)) expect((await clone.cli(`version --config ${name}`)).log, name).toBe(version);

  clone.write({ huge: '#'.repeat(300_000), codePage: Buffer.from(SAVED, 'latin1') });
  expect((await clone.cli('version --config codePage').exits(1)).stderr).toMatch(/codePage:3: .*Save it as UTF-8/);
  expect((await clone.cli('version --config huge').exits(1)).stderr).toContain('the limit for its kind is 262144');
  expect((await clone.cli('version --config none').exits(1)).stderr).toContain('there is no such file');
});

test("the manual's configs and our own pass both the reader and the JSON Schema", () => {
  const examples = yamlBlocks().filter(isConfig);
  expect(examples.length).toBeGreaterThan(0);
  for (const { place, text } of [...examples, { place: 'our own', text: read('.github/releng.yml') }]) {
    parseConfig(place, text);
    expect(fitsSchema(parse(text)), `${place}: ${JSON.stringify(fitsSchema.errors)}`).toBe(true);
  }
});

test.for(['tags: v1', 'branches: { major: true }', 'merge: { union: a }', 'npm-publish: 1', 'tag: v1'])(
  'the JSON Schema rejects %s',
  (text) => expect(fitsSchema(parse(text))).toBe(false),
);

test('releng reads the version of its own repository', async ({ sandbox }) => {
  const { outputs } = await runCli(sandbox, 'version --json', { cwd: ROOT }).exits(0);
  expect(outputs.version).toBe(JSON.parse(read('package.json')).version);
  expect(outputs.files).toEqual(expect.arrayContaining(['package-lock.json', 'packages/core/package.json']));
});
