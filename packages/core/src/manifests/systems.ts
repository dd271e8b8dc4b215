import * as plain from './plain.ts';
import type { Graph, Links } from './project/graph.ts';
import type { Reading, Root } from './project/reading.ts';
import type { Site } from './project/site.ts';

export interface BuildSystem {
  /** The names of the files at which reading starts. */
  manifests: RegExp;
  /** Other names that count when `version-files` lists them. */
  whenListed?: RegExp;
  /** The lockfiles that its `link` reads, which `version-files` may list. */
  lockfiles?: RegExp;
  /** Any other file that its `link` may read. A merge relies on these names to tell what a change cannot affect. */
  alsoLinked?: RegExp;
  /** The form that its build needs of a plain file from which it takes the version. */
  form?: Site['form'];
  /** What to add to a manifest that has no version. */
  example?: string;
  /** It never holds a version, and is built and checked wherever it is found. */
  versionless?: boolean;
  /** Where another file in the project's folder holds the version, this takes part only if it reads well and agrees. */
  yields?: boolean;
  /** Loaded on first use, with its parser. */
  load(): Promise<{ read(root: Root): Promise<Reading>; link?(graph: Graph): Promise<Links> }>;
}

export const SYSTEMS: BuildSystem[] = [
  {
    manifests: /^package\.json$/,
    whenListed: /^lerna\.json$/,
    lockfiles: /^(package-lock\.json|npm-shrinkwrap\.json|pnpm-(lock|workspace)\.yaml|(yarn|bun)\.lock)$/,
    alsoLinked: /^\.npmrc$/,
    example: '"version": "1.0.0-SNAPSHOT"',
    load: () => import('./npm/npm.ts'),
  },
  {
    manifests: /^pom\.xml$/,
    whenListed: /(^|[-_.])pom([-_.].*)?\.xml$|\.pom$/,
    alsoLinked: /\.xml$|^maven\.config$/,
    example: '<version>1.0.0-SNAPSHOT</version>',
    load: () => import('./maven/maven.ts'),
  },
  {
    manifests: /^(gradle\.properties|(build|settings)\.gradle(\.kts)?)$/,
    example: 'version=1.0.0-SNAPSHOT to gradle.properties',
    load: () => import('./gradle/gradle.ts'),
  },
  {
    manifests: /^Directory\.Build\.props$|\.(csproj|fsproj|vbproj|slnx?)$/i,
    lockfiles: /^packages\.lock\.json$/,
    example: '<Version>1.0.0-SNAPSHOT</Version> to a PropertyGroup',
    load: () => import('./msbuild/msbuild.ts'),
  },
  {
    manifests: /^Cargo\.toml$/,
    lockfiles: /^Cargo\.lock$/,
    example: 'version = "1.0.0-SNAPSHOT"',
    load: () => import('./cargo/cargo.ts'),
  },
  {
    manifests: /^pyproject\.toml$/,
    lockfiles: /^(uv|poetry|pdm)\.lock$/,
    form: 'pep440',
    example: 'version = "1.0.0.dev0" to [project]',
    load: () => import('./python/python.ts'),
  },
  {
    manifests: /^Chart\.yaml$/,
    alsoLinked: /^Chart\.lock$/,
    example: 'version: 1.0.0-SNAPSHOT',
    load: () => import('./helm/helm.ts'),
  },
  { manifests: /^go\.mod$/, versionless: true, load: () => import('./go/go.ts') },
  {
    manifests: /\.gemspec$/,
    lockfiles: /^Gemfile\.lock$/,
    alsoLinked: /^Gemfile$|\.lock$/,
    example: 'spec.version = "1.0.0-SNAPSHOT"',
    yields: true,
    load: () => import('./ruby/ruby.ts'),
  },
  {
    manifests: /^mix\.exs$/,
    example: 'version: "1.0.0-SNAPSHOT" to its project',
    yields: true,
    load: () => import('./elixir/elixir.ts'),
  },
  {
    manifests: /^composer\.json$/,
    example: '"version": "1.0.0-dev", or a file VERSION that holds 1.0.0-SNAPSHOT',
    yields: true,
    load: () => import('./composer.ts'),
  },
  {
    manifests: /^CMakeLists\.txt$/,
    example: 'VERSION 1.0.0 to project(), and a file VERSION that holds 1.0.0-SNAPSHOT',
    yields: true,
    load: () => import('./cmake.ts'),
  },
  { manifests: /^VERSION$/, load: async () => plain },
];
