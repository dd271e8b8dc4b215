import type { Finding } from '../model/refusal.ts';
import type { Tree } from '../model/tree.ts';
import type { Version } from '../model/version.ts';

export interface ReadOptions {
  /** The config's `version-files`; without it, the root manifests that hold a version. */
  versionFiles?: string[] | undefined;
  /** The config's `snapshot`, which Python's `.dev0` stands for. */
  snapshot: string;
}

export interface Project {
  version: Version;
  /** Where the version is declared, for messages. */
  origin: { path: string; line: number };
  /** Every file that holds a site. */
  files: string[];
  /** What Maven's `scm/tag` holds, if there is one. */
  scmTag?: string | undefined;
}

/** A build system's usual tests and packaging. Each step is a program and its arguments, started without a shell. */
export interface DefaultBuild {
  steps: string[][];
  artifacts: string[];
}

/** Throws a Refusal that lists every offender when there is no single readable version. */
export declare function readProject(tree: Tree, options: ReadOptions): Promise<Project>;

/** The new bytes of each file that changes. `scmTag` is written only when given. */
export declare function stampProject(project: Project, version: Version, scmTag?: string): Promise<Map<string, Buffer>>;

export declare function unreleasedDependencies(
  project: Project,
  allowed: string[],
): Promise<{ problems: Finding[]; warnings: Finding[] }>;

/** No steps when no build is known. */
export declare function defaultBuild(project: Project, platform: NodeJS.Platform): Promise<DefaultBuild>;

/** Each way in which the project's build systems write `version` in an artifact's name. */
export declare function spellings(version: Version): string[];

/** Decodes a file as people save it; the config is read with it too. */
export declare function decodeText(path: string, bytes: Buffer): string;
