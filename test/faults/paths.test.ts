import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRemote, describe, expect, test } from '../support/fixture.ts';

const V = '1.0.0-SNAPSHOT';
const npm = (more = {}) => JSON.stringify({ name: 'outer', version: V, ...more });
const pom = (inner = '') =>
  `<project><groupId>g</groupId><artifactId>a</artifactId><version>${V}</version>${inner}</project>`;
const cargo = (more = '') => `[package]\nname = "a"\nversion = "${V}"\n${more}`;
const listing = (path: string) => ({ VERSION: V, '.github/releng.yml': `version-files: [VERSION, '${path}']` });
const modules = (path: string) => ({ 'pom.xml': pom(`<modules><module>${path}</module></modules>`) });

const OUTSIDE = {
  VERSION: V,
  'package.json': npm({ name: 'a' }),
  'pom.xml': pom(),
  'Cargo.toml': cargo(),
  'c.yml': '',
};

/** A project whose neighbour, the folder above its checkout, holds manifests at the same version. */
function beside(sandbox, files) {
  for (const [name, text] of Object.entries(OUTSIDE)) writeFileSync(join(sandbox.dir, name), text);
  const remote = createRemote(sandbox, { project: () => ({ link: { symlink: sandbox.dir }, ...files(sandbox.dir) }) });
  const outside = () =>
    Object.fromEntries(Object.keys(OUTSIDE).map((name) => [name, readFileSync(join(sandbox.dir, name), 'utf8')]));
  return { remote, checkout: remote.checkout(), outside };
}

describe.concurrent('nothing outside the repository is read or written', () => {
  test.for([
    ['a version file above it', /must be a path inside/, () => listing('sub/../../VERSION')],
    ['an absolute version file', /must be a path inside/, (dir) => listing(`${dir}/VERSION`)],
    ['a version file behind a symlink', /symbolic link/, () => listing('link/VERSION')],
    ['a manifest that is a symlink', /symbolic link/, () => ({ 'package.json': { symlink: '../package.json' } })],
    ['a config that is a symlink', /symlink/, () => ({ VERSION: V, '.github/releng.yml': { symlink: '../../c.yml' } })],
    ['a Maven module above it', /outside the repository/, () => modules('..')],
    ['a Maven module behind a symlink', /link/, () => modules('link')],
    ['an npm workspace above it', /outside the repository/, () => ({ 'package.json': npm({ workspaces: ['../*'] }) })],
    [
      'a Cargo member above it',
      /outside the repository/,
      () => ({ 'Cargo.toml': cargo('[workspace]\nmembers = [".."]') }),
    ],
  ] as const)('%s is refused', async ([, message, files], { sandbox }) => {
    const { remote, checkout, outside } = beside(sandbox, files);
    const refs = remote.refs();
    expect((await checkout.cli('version --set 2.0.0').exits(1)).stderr).toMatch(message);
    expect((await checkout.action('cut-branch').exits(1)).errors.join()).toMatch(message);
    expect(outside()).toEqual(OUTSIDE);
    expect(remote.refs()).toEqual(refs);
  });

  test('a pattern passes by a symlink', async ({ sandbox }) => {
    const { checkout, outside } = beside(sandbox, () => ({ 'package.json': npm({ workspaces: ['*', 'link'] }) }));
    expect((await checkout.cli('version --set 2.0.0 --json').exits(0)).outputs.files).toEqual(['package.json']);
    expect(outside()).toEqual(OUTSIDE);
  });
});
