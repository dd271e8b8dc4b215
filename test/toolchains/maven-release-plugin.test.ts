import { createRemote, expect, test } from '../support/fixture.ts';
import { child, id, modules, needs, pom, SNAPSHOT } from './build-systems-projects.ts';
import { mvn, useTools } from './tools.ts';

const PREPARE = [
  'mvn --batch-mode org.apache.maven.plugins:maven-release-plugin:3.1.1:prepare',
  '-DpreparationGoals= -DpushChanges=false -DremoteTagging=false -DautoVersionSubmodules',
  '-DreleaseVersion=1.0.0 -DdevelopmentVersion=1.0.1-SNAPSHOT -Dtag=v1.0.0',
].join(' ');

const scm = (tag = '<tag>HEAD</tag>') =>
  `<scm><developerConnection>scm:git:file:///nowhere</developerConnection>${tag}</scm>`;
const root = (...lines) => pom(id('root', SNAPSHOT), '<packaging>pom</packaging>', scm(), ...lines);
const reactor = (inRoot, inApp) => ({
  'pom.xml': root(modules('lib', 'app'), inRoot),
  'lib/pom.xml': child('lib'),
  'app/pom.xml': child('app', inApp),
});
const lib = id('lib', SNAPSHOT);
const plugin = (body) => `<plugins><plugin>${body}</plugin></plugins>`;
const profile = (body) => `<profiles><profile><id>off</id>${body}</profile></profiles>`;

/** Every POM at the tag and at the next snapshot, as the plugin leaves them and as releng does. */
async function bothWays(sandbox, files) {
  useTools(sandbox, mvn());
  const remote = createRemote(sandbox, { lines: { 'releng/1.0': SNAPSHOT }, project: () => files });
  remote.branch('master', 'releng/1.0');
  const clone = remote.clone('releng/1.0');
  await clone.sh(PREPARE).exits(0);
  await remote.checkout('releng/1.0').cli('create-version --build none --no-merge-up').exits(0);
  const poms = ({ git }) =>
    ['v1.0.0', 'releng/1.0'].flatMap((ref) => Object.keys(files).map((path) => git('show', `${ref}:${path}`)));
  // The plugin writes each POM anew, which may respell the project's start tag and the white space around a value.
  const tidy = (text) => text.replace(/<project[^>]*>/, '').replace(/\s*([<>])\s*/g, '$1');
  return { theirs: poms(clone).map(tidy), ours: poms(remote).map(tidy) };
}

const AGREEING = {
  'one module': { 'pom.xml': root() },
  'a dependency on a sibling': reactor('', needs(lib)),
  'managed dependencies': reactor(`<dependencyManagement>${needs(lib)}</dependencyManagement>`, needs(id('lib'))),
  'a reference through project.version': reactor('', needs(id('lib', '${project.version}', '${project.groupId}'))),
  'a version in a property': reactor(
    `<properties><lib.version>${SNAPSHOT}</lib.version></properties><dependencyManagement>${needs(id('lib', '${lib.version}'))}</dependencyManagement>`,
    '',
  ),
  'a managed plugin, and a report': reactor(
    '',
    `<build><pluginManagement>${plugin(lib)}</pluginManagement></build><reporting>${plugin(lib)}</reporting>`,
  ),
  "a plugin's dependency": reactor(
    '',
    `<build>${plugin(`<artifactId>maven-jar-plugin</artifactId><version>3.4.1</version>${needs(lib)}`)}</build>`,
  ),
  'an inactive profile': reactor('', profile(`${needs(lib)}<build>${plugin(lib)}</build>`)),
  'a module that states its version': reactor('', `<version>${SNAPSHOT}</version>`),
  'comments around a version': reactor('', needs(id('lib', `<!-- ours -->${SNAPSHOT}<!-- again -->`))),
  'an imported BOM of our own': {
    ...reactor(
      '',
      `<dependencyManagement>${needs(`${lib}<type>pom</type><scope>import</scope>`)}</dependencyManagement>`,
    ),
    'lib/pom.xml': child('lib', '<packaging>pom</packaging>'),
  },
  'nested modules, one in a file of another name': {
    'pom.xml': root(modules('group')),
    'group/pom.xml': child('group', '<packaging>pom</packaging>', modules('leaf/other.xml')),
    'group/leaf/other.xml': pom(`<parent>${id('group', SNAPSHOT)}</parent>`, '<artifactId>leaf</artifactId>'),
  },
  'a parent that is not the aggregator': {
    'pom.xml': root(modules('parent', 'app')),
    'parent/pom.xml': pom(id('parent', SNAPSHOT), '<packaging>pom</packaging>'),
    'app/pom.xml': pom(
      `<parent>${id('parent', SNAPSHOT)}<relativePath>../parent</relativePath></parent>`,
      '<artifactId>app</artifactId>',
    ),
  },
};

test.for(Object.keys(AGREEING))('agrees with maven-release-plugin on %s', async (shape, { sandbox }) => {
  const { theirs, ours } = await bothWays(sandbox, AGREEING[shape]);
  expect(ours[0]).toContain('<version>1.0.0</version>');
  expect(ours).toEqual(theirs);
});

test('differs on purpose from maven-release-plugin', async ({ sandbox }) => {
  const copy = `<artifactId>maven-jar-plugin</artifactId><version>3.4.1</version><configuration><artifactItem>${lib}</artifactItem></configuration>`;
  const stamp = '<project.build.outputTimestamp>2020-01-01T00:00:00Z</project.build.outputTimestamp>';
  const files = {
    ...reactor(`<properties>${stamp}</properties>${profile(modules('extra'))}`, `<build>${plugin(copy)}</build>`),
    'extra/pom.xml': child('extra'),
  };
  const { theirs, ours } = await bothWays(sandbox, files);
  const facts = ([top, , app, extra]) => ({
    keepsTimestamp: top.includes(stamp),
    editsConfiguration: !app.includes(SNAPSHOT),
    editsInactiveModule: !extra.includes(SNAPSHOT),
  });
  expect(facts(ours)).toEqual({ keepsTimestamp: true, editsConfiguration: true, editsInactiveModule: true });
  expect(facts(theirs)).toEqual({ keepsTimestamp: false, editsConfiguration: false, editsInactiveModule: false });
});
