import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '../../../../test/support/fixture.ts';
import { folderTree } from '../system/folder-tree.ts';
import { readProject } from './index.ts';

test('no version file or module is reached through a link', async ({ sandbox }) => {
  const [dir, outside] = [sandbox.folder(), sandbox.folder()];
  const manifest = JSON.stringify({ version: '1.2.0', workspaces: ['packages/*', 'packages/linked'] });
  const read = (...versionFiles) => readProject(folderTree(dir), { snapshot: 'SNAPSHOT', versionFiles });
  writeFileSync(join(outside, 'package.json'), manifest);
  writeFileSync(join(outside, 'VERSION'), '1.2.0');
  mkdirSync(join(dir, 'packages'));
  symlinkSync(outside, join(dir, 'packages/linked'));
  symlinkSync(join(outside, 'VERSION'), join(dir, 'VERSION'));

  await expect(read()).rejects.toThrow('VERSION is a symbolic link');
  await expect(read('packages/linked/VERSION')).rejects.toThrow('symbolic links are not followed');
  writeFileSync(join(dir, 'package.json'), manifest);
  expect((await read()).files).toEqual(['package.json']);
});
