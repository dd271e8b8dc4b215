import * as plain from './plain.ts';
import type { Reading, Root } from './project/reading.ts';

export interface System {
  /** The names of the files at which reading starts. */
  manifests: RegExp;
  /** What to add to a manifest that has no version. */
  example?: string;
  /** It never holds a version, and is built and checked wherever it is found. */
  versionless?: boolean;
  /** Loaded on first use, with its parser. */
  load(): Promise<{ read(root: Root): Promise<Reading> }>;
}

export const SYSTEMS: System[] = [
  { manifests: /^package\.json$/, example: '"version": "1.0.0-SNAPSHOT"', load: () => import('./npm/npm.ts') },
  { manifests: /^VERSION$/, load: async () => plain },
];
