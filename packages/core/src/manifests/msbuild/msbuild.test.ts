import { expect, test } from 'vitest';
import { expectExactEdits, project } from '../../../../../test/support/manifests.ts';

const file = (properties, items = '') =>
  `<Project>\n<!-- Größe 📦 -->\n<PropertyGroup>${properties}</PropertyGroup>\n<ItemGroup>${items}</ItemGroup>\n</Project>\n`;

test('edits a prefix and a suffix in Directory.Build.props, and leaves the project alone', () =>
  expectExactEdits(({ numbers, suffix }, same) => ({
    'Directory.Build.props': file(
      `<VersionPrefix>${numbers}</VersionPrefix><VersionSuffix>${suffix}</VersionSuffix><VersionSuffix Condition="'$(CI)' != ''">ci</VersionSuffix>`,
    ),
    'App.csproj': file('', `<PackageReference Include="X"><Version>${same.v}</Version></PackageReference>`),
  })));

test.each([
  ['App.sln', 'Project("{F}") = "A", "src\\A\\A.csproj", "{1}"\nEndProject\n'],
  ['App.slnx', '<Solution><Folder Name="/src/"><Project Path="src/A/A.csproj" /></Folder></Solution>'],
])('finds the projects through %s and their references', (name, solution) =>
  expectExactEdits(({ v }) => ({
    [name]: solution,
    'src/A/A.csproj': file(`<Version>${v}</Version>`, '<ProjectReference Include="..\\B\\B.fsproj" />'),
    'src/B/B.fsproj': file(`<version> ${v} </version>`),
  })),
);

test.each([
  ['<Nullable>enable</Nullable>', 'App.csproj:1: The file holds no version. Add <Version>'],
  ['<Version>1.2.$(Build)</Version>', 'App.csproj:3: The version is computed'],
  [
    `<VersionPrefix>1.2.0</VersionPrefix><VersionSuffix Condition="'$(CI)' == ''">dev</VersionSuffix>`,
    'App.csproj:3: The version is computed',
  ],
  ['<Version>1.2.0.4</Version>', 'App.csproj:3: The version is "1.2.0.4", but must be SemVer'],
])('refuses %s', async (properties, message) => {
  expect(await project({ 'App.csproj': file(properties) }).refusal()).toContain(message);
});

test('finds snapshots and projects outside the repository, and builds', async () => {
  const app = project({
    'App.csproj': file(
      '<Version>1.2.0</Version><Lib>2.0.0-SNAPSHOT</Lib>',
      '<PackageReference Include="A" Version="$(Lib)" />\n<ProjectReference Include="..\\Far.csproj" />',
    ),
    'Directory.Packages.props': file(
      '',
      '<PackageVersion Include="B" Version="1.0.0-*" /><PackageVersion Include="C" Version="1.0.0" />',
    ),
  });
  expect(await app.unreleased()).toEqual([
    'App.csproj:4 A',
    'App.csproj:5 ..\\Far.csproj',
    'Directory.Packages.props:4 B',
  ]);
  expect((await app.build()).steps).toEqual(
    ['test', 'pack'].map((verb) => `dotnet ${verb} ./App.csproj --configuration Release`),
  );
});

test('edits a default, and a PackageVersion that repeats it', () =>
  expectExactEdits(({ v }) => ({
    'App.csproj': file(`<Version Condition=" '$(Version)' == '' ">${v}</Version><PackageVersion>${v}</PackageVersion>`),
  })));

test('counts a project at another snapshot as outside', async () => {
  const files = {
    'App.csproj': file('<Version>1.2.0</Version>', '<ProjectReference Include="B/B.csproj" />'),
    'B/B.csproj': file('<Version>0.3.0-SNAPSHOT</Version>'),
  };
  expect(await project(files).unreleased()).toEqual(['App.csproj:4 B/B.csproj', 'B/B.csproj:3 module (warning)']);
});
