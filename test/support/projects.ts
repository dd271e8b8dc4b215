import type { Files } from './commits.ts';

/** A project's files at a version. */
export type Project = (version: string) => Files;

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

/** A package without dependencies. Its description is on the line next to the version. */
export const npmProject: Project = (version) => ({
  'package.json': json({ name: 'widget', version, description: 'A widget', main: 'index.js', files: ['index.js'] }),
  'package-lock.json': json({
    name: 'widget',
    version,
    lockfileVersion: 3,
    requires: true,
    packages: { '': { name: 'widget', version } },
  }),
  'index.js': 'exports.answer = 42;\n',
});

/** The fastest project: it has nothing to build. */
export const plainProject: Project = (version) => ({ VERSION: `${version}\n`, 'README.md': '# Widget\n' });

/** Lines from the lowest to the trunk, each with the version at its tip. */
export type Lines = Record<string, string>;

export const GREENFIELD: Lines = { master: '1.0.0-SNAPSHOT' };

/** The article's figure 2: just after the first version. */
export const FIGURE_2: Lines = {
  'releng/1.0': '1.0.1-SNAPSHOT',
  'releng/1': '1.1.0-SNAPSHOT',
  master: '2.0.0-SNAPSHOT',
};

/** The article's figure 3: two supported major versions. */
export const FIGURE_3: Lines = {
  'releng/1.1': '1.1.4-SNAPSHOT',
  'releng/1': '1.2.0-SNAPSHOT',
  'releng/2.0': '2.0.2-SNAPSHOT',
  'releng/2': '2.1.0-SNAPSHOT',
  master: '3.0.0-SNAPSHOT',
};
