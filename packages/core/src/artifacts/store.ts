import type { Readable } from 'node:stream';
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
  release(edit: PageEdit, latest: boolean): Promise<string>;
  burn(edit: PageEdit): Promise<string>;
}
