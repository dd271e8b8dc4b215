import type { Readable } from 'node:stream';
import { refuse } from '../model/refusal.ts';
import type { Artifact } from './checksums.ts';

export type State = 'candidate' | 'released' | 'burned';

export interface Stored {
  state: State;
  /** Customers can see it. A candidate is public when a person published the GitHub release by hand. */
  isPublic: boolean;
  url: string;
  /** See page.ts. */
  page: string;
  /** The files that arrived whole; `id` changes when one is replaced. With SHA256SUMS the build is complete. */
  files: { name: string; size: number; id: number }[];
}

export type PageEdit = (page: string) => string;

export interface Survey {
  /** Undefined when nothing is stored for the tag. */
  stored: Stored | undefined;
  /** The tags of the versions that customers have. */
  released: string[];
  burned: string[];
}

/** Where one version's artifacts are kept. Each method works on what the last `survey` found. */
export interface Store {
  /** Where this is, as part of a sentence. */
  place: string;
  survey(): Promise<Survey>;
  /** Stores a build, with `sums` last. It never touches a complete build. */
  save(artifacts: Artifact[], sums: Artifact, edit: PageEdit): Promise<void>;
  /** Puts back a file that a complete build has lost. */
  add(artifact: Artifact): Promise<void>;
  open(name: string): Promise<Readable>;
  edit(edit: PageEdit): Promise<void>;
  /** Returns the release's URL. */
  release(edit: PageEdit): Promise<string>;
  burn(edit: PageEdit): Promise<string>;
}

/** Releasing and burning are both for good, so each rules out the other. */
export function requireMove(
  tag: string,
  from: Pick<Stored, 'state' | 'isPublic'> | undefined,
  to: 'released' | 'burned',
): void {
  const remedy = 'Fix it on its line, and release the next version.';
  if (to === 'burned' && from?.isPublic) refuse(`${tag} is released, and a release cannot be taken back.`, remedy);
  if (to === 'released' && from?.state === 'burned') refuse(`${tag} was rejected while it was being promoted.`, remedy);
}
