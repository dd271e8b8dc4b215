import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scene } from '../release/scenes.ts';
import { expect, test } from '../support/fixture.ts';
import { recipe } from './release-recipes.ts';
import { mvn, useTools } from './tools.ts';

const pom = (body) => `<project><modelVersion>4.0.0</modelVersion>${body}</project>\n`;
const coordinates = (version) =>
  `<groupId>test.releng</groupId><artifactId>widget</artifactId><version>${version}</version>`;

const project = (version) => ({
  'pom.xml': pom(`${coordinates(version)}<packaging>pom</packaging><modules><module>core</module></modules>
    <properties><maven.compiler.source>8</maven.compiler.source><maven.compiler.target>8</maven.compiler.target></properties>`),
  'core/pom.xml': pom(`<parent>${coordinates(version)}</parent><artifactId>widget-core</artifactId>`),
  'core/src/main/java/Widget.java': 'public class Widget {}\n',
});

test("the manual's Maven recipe stages a candidate, and delivers the same bytes", async ({ sandbox }) => {
  useTools(sandbox, mvn());
  const [staging, releases] = [sandbox.folder('staging'), sandbox.folder('releases')];
  Object.assign(sandbox.env, { STAGING_REPOSITORY: staging, RELEASE_REPOSITORY: releases });
  const { publish, promote } = await scene(sandbox, 'a folder', { project, config: recipe('Maven') });
  const jar = 'test/releng/widget-core/1.0.0/widget-core-1.0.0.jar';

  await publish().exits(0);
  const staged = readdirSync(staging, { recursive: true });
  expect(staged).toEqual(expect.arrayContaining([jar, `${jar}.sha1`, 'test/releng/widget/1.0.0/widget-1.0.0.pom']));
  expect(staged.join()).not.toContain('maven-metadata');
  expect(readdirSync(releases)).toEqual([]);

  await promote({ certify: `jar tf "$STAGING_REPOSITORY/${jar}" | grep Widget.class` }).exits(0);
  expect(readdirSync(releases, { recursive: true }).sort()).toEqual(staged.sort());
  expect(readFileSync(join(releases, jar))).toEqual(readFileSync(join(staging, jar)));
});
