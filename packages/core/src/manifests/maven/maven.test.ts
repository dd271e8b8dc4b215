import { expect, test } from 'vitest';
import { expectExactEdits, project } from '../../../../../test/support/manifests.ts';

const V = '1.2.0-SNAPSHOT';
const id = (name, version, group = 'org.acme') =>
  `<groupId>${group}</groupId><artifactId>${name}</artifactId>${version ? `<version>${version}</version>` : ''}`;
const pom = (...lines) => `<project>\n${lines.join('\n')}\n</project>\n`;
const child = (name, version, ...lines) =>
  pom(`<parent>${id('root', version)}</parent><artifactId>${name}</artifactId>`, ...lines);
const needs = (...names) =>
  `<dependencies>${names.map((name) => `<dependency>${name}</dependency>`).join('')}</dependencies>`;
const modules = (...names) => `<modules>${names.map((name) => `<module>${name}</module>`).join('')}</modules>`;
const profile = (name, body) => `<profiles><profile><id>${name}</id>${body}</profile></profiles>`;

test('edits a reactor, and nothing that merely has its number', () =>
  expectExactEdits(({ v }, same) => ({
    'pom.xml': pom(
      '<name>Größe 📦 &oslash;</name>',
      `<parent>${id('outside', same.v)}</parent>`,
      id('root', `\n  <!-- ${same.v} --> ${v}\n`),
      modules('a', 'b/other.xml', 'own'),
      `<properties><a.version>${v}</a.version><x.version>${same.v}</x.version></properties>`,
      `<dependencyManagement>${needs(id('a', '${a.version}'), id('x', '${x.version}'), id('a', same.v, 'org.other'))}</dependencyManagement>`,
      profile('extra', modules('extra', 'absent')),
    ),
    'a/pom.xml': child('a', `<![CDATA[${v}]]>`, needs(id('root', '0.9.0'))),
    'b/other.xml': child(
      'b',
      v,
      needs(id('a', v, '${project.groupId}'), id('extra', '${project.version}')),
      `<build><extensions><extension>${id('a', v)}</extension></extensions></build>`,
      `<reporting><plugins><plugin>${id('a', v)}</plugin></plugins></reporting>`,
      profile(
        'p',
        `<build><pluginManagement><plugins><plugin>${id('a', v)}${needs(id('extra', v))}</plugin></plugins></pluginManagement></build>`,
      ),
    ),
    'extra/pom.xml': child('extra', v, `<version>${v}</version>`),
    'own/pom.xml': child('own', v, '<version>0.3.0</version>', needs(id('a', '${project.parent.version}'))),
    'src/it/pom.xml': child('fixture', same.v),
  })));

test("edits a profile's property that a reference reaches only through another property", () =>
  expectExactEdits(({ v }, same) => ({
    'pom.xml': pom(
      id('root', v),
      modules('a'),
      '<properties><outer>${inner}</outer><inner>0.9.0</inner></properties>',
      `<dependencyManagement>${needs(id('a', '${outer}'))}</dependencyManagement>`,
      profile('local', `<properties><inner>${v}</inner></properties>`),
      profile('other', `<properties><unused>${same.v}</unused></properties>`),
    ),
    'a/pom.xml': child('a', v),
  })));

test('edits `revision`, and keeps the placeholder', () =>
  expectExactEdits(({ v }) => ({
    'pom.xml': pom(id('root', '${revision}'), modules('a'), `<properties><revision>${v}</revision></properties>`),
    'a/pom.xml': child('a', '${revision}'),
  })));

test('edits `revision` and `changelist` in maven.config, with their defaults', () =>
  expectExactEdits(({ numbers, suffix }) => {
    const changelist = suffix && `-${suffix}`;
    return {
      '.mvn/maven.config': `# -Drevision=0.0.1\n-T2 -Drevision=${numbers}\n-Dchangelist=${changelist}\n`,
      'pom.xml': pom(
        id('root', '${revision}${sha1}${changelist}'),
        `<properties><revision>${numbers}</revision><sha1/><changelist>${changelist}</changelist></properties>`,
        profile('release', '<properties><changelist/></properties>'),
      ),
    };
  }));

test('opens an empty `changelist` element for a snapshot', async () => {
  const at = (changelist) =>
    pom(id('root', '${revision}${changelist}'), `<properties><revision>1.2.0</revision>${changelist}</properties>`);
  expect(await project({ 'pom.xml': at('<changelist/>') }).set(V)).toEqual({
    'pom.xml': at('<changelist>-SNAPSHOT</changelist>'),
  });
});

test('writes scm/tag only when it is given one', async () => {
  const at = (version, tag) => ({ 'pom.xml': pom(id('root', version), `<scm><tag>${tag}</tag></scm>`) });
  expect((await project(at(V, 'HEAD')).read()).scmTag).toBe('HEAD');
  expect(await project(at(V, 'HEAD')).set('1.2.0')).toEqual(at('1.2.0', 'HEAD'));
  expect(await project(at(V, 'HEAD')).set('1.2.0', 'r&d-1.2.0')).toEqual(at('1.2.0', 'r&#38;d-1.2.0'));
});

test('follows a module beside the project, inside the repository', async () => {
  const at = (version) => ({
    'pom.xml': pom(id('root', version), modules('../a')),
    '../a/pom.xml': child('a', version),
  });
  const files = { 'parent/pom.xml': at(V)['pom.xml'], 'a/pom.xml': child('a', V) };
  expect(await project(files, { prefix: 'parent' }).set('1.2.0')).toEqual(at('1.2.0'));
});

test.each([
  [
    'a computed version',
    pom(id('root', '${revision}')),
    'pom.xml:2: The version is computed by the build, from "${revision}".',
  ],
  ["an outside parent's version", child('a', V), 'pom.xml:1: The file holds no version. Add <version>'],
  ['two numbers', pom(id('root', '1.2-SNAPSHOT')), 'pom.xml:2: The version is "1.2-SNAPSHOT", but must be SemVer'],
  [
    'a version in pieces',
    pom(id('root', '1.2<!-- -->.0')),
    'pom.xml:2: The version "1.2.0" is written with escapes or in pieces',
  ],
  ['a missing module', pom(id('root', V), modules('a')), 'pom.xml:3: The module "a" has no file a/pom.xml'],
  ['a module outside', pom(id('root', V), modules('../a')), 'pom.xml:3: The module "../a" is outside the repository.'],
  [
    'a circular property',
    pom(id('root', '${a}'), '<properties><a>${a}${a}</a></properties>'),
    'pom.xml:2: "${a}" refers to itself',
  ],
])('refuses %s', async (_, text, message) => {
  expect(await project({ 'pom.xml': text }).refusal()).toContain(message);
});

test('lists each outside snapshot, wherever it hides', async () => {
  const files = {
    'pom.xml': pom(
      `<parent>${id('parent', '3-SNAPSHOT')}</parent>${id('root', V)}${modules('a', 'own')}`,
      `<dependencyManagement>${needs(id('bom', '${bom}'), id('overridden', '${o}'))}</dependencyManagement>`,
      needs(id('stamped', '1.0-20240229.120000-3'), id('range', '[1.0-SNAPSHOT,2)'), id('fine', '1.0')),
      `<build><plugins><plugin><artifactId>plugin</artifactId><version>1-SNAPSHOT</version>${needs(id('inner', '1-SNAPSHOT'))}</plugin></plugins></build>`,
      '<properties><bom>2-SNAPSHOT</bom><o>1</o><late>1</late></properties>',
      profile('off', `<properties><late>2-SNAPSHOT</late></properties>${needs(id('inactive', '1-SNAPSHOT'))}`),
    ),
    'a/pom.xml': child(
      'a',
      V,
      needs(id('root', V), id('own', '7-SNAPSHOT'), id('late', '${late}')),
      '<properties><o>2-SNAPSHOT</o></properties>',
    ),
    'own/pom.xml': child('own', V, '<version>7-SNAPSHOT</version>'),
    '.mvn/extensions.xml': `<extensions><extension>${id('core', '1-SNAPSHOT')}</extension></extensions>`,
  };
  expect((await project(files).unreleased()).map((found) => found.replace('org.acme:', '')).sort()).toEqual([
    '.mvn/extensions.xml:1 core',
    'a/pom.xml:3 late',
    'a/pom.xml:3 own',
    'own/pom.xml:3 module (warning)',
    'pom.xml:2 parent',
    'pom.xml:3 bom',
    'pom.xml:3 overridden',
    'pom.xml:4 range',
    'pom.xml:4 stamped',
    'pom.xml:5 inner',
    'pom.xml:5 org.apache.maven.plugins:plugin',
    'pom.xml:7 inactive',
  ]);
  expect(await project(files).unreleased(['org.acme:*'])).toEqual([
    'pom.xml:5 org.apache.maven.plugins:plugin',
    'own/pom.xml:3 module (warning)',
  ]);
});

test('prefers the wrapper of the platform', async () => {
  const files = { 'pom.xml': pom(id('root', V)), mvnw: '#!/bin/sh', 'mvnw.cmd': '@echo off' };
  expect((await project(files).build()).steps).toEqual(['sh ./mvnw --batch-mode verify']);
  expect((await project(files).build('win32')).steps).toEqual(['.\\mvnw.cmd --batch-mode verify']);
});

const MODEL_4_1 = '<modelVersion>4.1.0</modelVersion><packaging>pom</packaging>';

test('edits the subprojects that Maven 4 discovers, at every level', () =>
  expectExactEdits(({ v }) => ({
    'pom.xml': pom(id('root', v), MODEL_4_1),
    'a/pom.xml': child('a', v),
    'group/pom.xml': `<project xmlns="http://maven.apache.org/POM/4.1.0"><parent/><artifactId>group</artifactId><packaging>pom</packaging></project>`,
    'group/b/pom.xml': pom('<parent/><artifactId>b</artifactId>', needs(id('a', v))),
    'own/pom.xml': pom(id('own', '0.3.0'), needs(id('b', v))),
    'docs/index.md': 'No POM is here.',
  })));

test.each([
  ['a POM of Maven 3', '<modelVersion>4.0.0</modelVersion><packaging>pom</packaging>'],
  ['an empty list', `${MODEL_4_1}<subprojects/>`],
  ['a jar', '<modelVersion>4.1.0</modelVersion>'],
])('discovers no subprojects for %s', async (_, rest) => {
  const files = { 'pom.xml': pom(id('root', V), rest), 'a/pom.xml': pom(id('a', V)) };
  expect((await project(files).read()).files).toEqual(['pom.xml']);
});

test("judges what takes the project's own version at the version's number", async () => {
  const files = (version, properties) => ({
    'pom.xml': pom(
      id('root', version),
      modules('own'),
      `<properties>${properties}<bom>\${project.version}</bom></properties>`,
      needs(id('direct', '${project.version}', 'org.other'), id('behind', '${bom}', 'org.other')),
      needs(id('extended', '${project.version}-SNAPSHOT', 'org.other'), id('same', V, 'org.other')),
    ),
    'own/pom.xml': pom(id('own', '7-SNAPSHOT'), needs(id('of-own', '${project.version}', 'org.other'))),
  });
  const found = ['pom.xml:6 org.other:extended', 'pom.xml:6 org.other:same', 'own/pom.xml:3 org.other:of-own'];
  const expected = [...found, 'own/pom.xml:2 module (warning)'];
  expect(await project(files(V, '')).unreleased()).toEqual(expected);
  const split = '<revision>1.2.0</revision><changelist>-SNAPSHOT</changelist>';
  expect(await project(files('${revision}${changelist}', split)).unreleased()).toEqual(expected);
});

test('edits a build outside the reactor that takes its parent by path, and none that takes it from a registry', () =>
  expectExactEdits(({ v }, same) => {
    const outside = (version, path, ...lines) =>
      pom(
        `<parent>${id('root', version)}<relativePath>${path}</relativePath></parent><artifactId>x</artifactId>`,
        ...lines,
      );
    return {
      'pom.xml': pom(id('root', v), modules('a')),
      'a/pom.xml': child('a', v),
      'examples/pom.xml': child('examples', v, modules('one')),
      'examples/one/pom.xml': pom(
        `<parent>${id('examples', v)}</parent><artifactId>one</artifactId>`,
        needs(id('a', v)),
      ),
      'tools/deep/pom.xml': outside(v, '../../pom.xml'),
      'released/pom.xml': outside(same.v, ''),
      'older/pom.xml': outside('0.9.0', '..'),
      'fixture/pom.xml': '<project>root',
    };
  }));

test('two listed reactors know each other', async () => {
  const at = (v) => ({
    'api/pom.xml': pom(id('api', v)),
    'app/pom.xml': pom(id('app', v), `<properties><api>${v}</api></properties>`, needs(id('api', '${api}'))),
  });
  const listed = project(at(V), { versionFiles: ['api/pom.xml', 'app/pom.xml'] });
  expect(await listed.set('1.2.0')).toEqual(at('1.2.0'));
  expect(await listed.unreleased()).toEqual([]);
});

test('a listed module knows the reactor above it, whose own version stays', async () => {
  const at = (v) => ({
    'pom.xml': pom(id('root', V), modules('a', 'b', 'c')),
    'a/pom.xml': pom(id('a', v)),
    'b/pom.xml': child('b', V, needs(id('a', v))),
    'c/pom.xml': child('c', V, needs(id('a', '${project.version}'))),
  });
  const changed = await project(at(V), { versionFiles: ['a/pom.xml'] }).set('1.2.0');
  expect({ ...at(V), ...changed }).toEqual(at('1.2.0'));
});

test('a library that is published must not need a module that is never deployed', async () => {
  const plugin = (name, rest = '') =>
    `<build><plugins><plugin><artifactId>${name}</artifactId>${rest}</plugin></plugins></build>`;
  const reactor = project({
    'pom.xml': pom(id('root', V), modules('hidden', 'skipped', 'lib', 'shaded', 'tested')),
    'hidden/pom.xml': child('hidden', V, '<properties><maven.deploy.skip>true</maven.deploy.skip></properties>'),
    'skipped/pom.xml': child(
      'skipped',
      V,
      plugin('maven-deploy-plugin', '<configuration><skip>true</skip></configuration>'),
    ),
    'lib/pom.xml': child('lib', V, needs(id('hidden', V), id('skipped', '${project.version}'))),
    'shaded/pom.xml': child('shaded', V, needs(id('hidden', V)), plugin('maven-shade-plugin')),
    'tested/pom.xml': child('tested', V, needs(`${id('hidden', V)}<scope>test</scope>`)),
  });
  expect(await reactor.consumerProblems('1.2.0', { publishes: true })).toEqual([
    expect.stringContaining('lib/pom.xml:3: org.acme:lib needs org.acme:hidden, which skips deployment'),
    expect.stringContaining('lib/pom.xml:3: org.acme:lib needs org.acme:skipped, which skips deployment'),
  ]);
  expect(await reactor.consumerProblems('1.2.0', { publishes: true, allowed: ['org.acme:*'] })).toEqual([]);
  expect(await reactor.consumerProblems('1.2.0')).toEqual([]);
});
