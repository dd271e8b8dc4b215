import { expect, test } from 'vitest';
import { project } from '../../../../test/support/manifests.ts';

const goMod = `module example.test/widget

require example.test/fine v1.2.3
require (
	example.test/commit v0.0.0-20240229120000-0123456789ab // indirect
	example.test/near v0.0.0-00010101000000-000000000000
)
exclude example.test/old v0.0.0-20200229120000-0123456789ab
replace example.test/near => ./near
replace (
	example.test/far v1.0.0 => "../far away"
)
`;

test.each([undefined, ['version.go']])('go.mod is checked and built, with version-files %j', async (versionFiles) => {
  const files = { 'go.mod': goMod, VERSION: '1.2.0', 'version.go': 'const Version = "1.2.0" // releng:version' };
  const module = project(files, { versionFiles });
  expect(await module.unreleased()).toEqual(['go.mod:11 example.test/far', 'go.mod:5 example.test/commit (warning)']);
  expect(await module.unreleased(['example.*'])).toEqual([]);
  expect(await module.build()).toEqual({ steps: ['go build ./...', 'go test ./...'], artifacts: [] });
});

test('go.mod alone holds no version', async () => {
  expect(await project({ 'go.mod': goMod }).refusal()).toContain('a file VERSION');
});
