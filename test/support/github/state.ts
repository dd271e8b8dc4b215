import type { Readable } from 'node:stream';
import type { Remote } from '../remote.ts';

export type Permission = 'contents' | 'pulls' | 'issues' | 'actions' | 'workflows';

/** Every known token may read. */
export interface Rights {
  kind: 'actions' | 'app' | 'personal';
  write: Permission[];
  /** Passes by protection and rulesets. */
  bypass?: boolean;
}

export interface Settings {
  private: boolean;
  allowMergeCommit: boolean;
  allowAutoMerge: boolean;
  deleteBranchOnMerge: boolean;
  actionsMayOpenPulls: boolean;
  immutableReleases: boolean;
  /** A new release is missing from the list for this many milliseconds. */
  releaseListDelay: number;
  /** The lists of releases and of assets show what was there this many milliseconds ago. */
  listLag: number;
  /** The list of releases ends in 422 after this many. */
  releaseListLimit: number;
  /** So many of the next dispatches do not know their ref yet. */
  unknownRefDispatches: number;
  /** So many of the next pushes meet the timeout of the workflow check. */
  workflowCheckTimeouts: number;
  /** The largest page of any list. */
  pageSize: number;
}

export type Rule =
  | 'classic'
  | 'pull_request'
  | 'squash_only'
  | 'required_linear_history'
  | 'required_status_checks'
  | 'non_fast_forward'
  | 'creation'
  | 'update'
  | 'deletion';

export type MergeMethod = 'merge' | 'squash' | 'rebase';

export interface Pull {
  number: number;
  title: string;
  body: string | null;
  head: string;
  base: string;
  sha: string;
  state: 'open' | 'closed';
  /** For a test that sets it. Otherwise it is the time of the merge, or the present. */
  updatedAt?: string;
  mergedAt: string | null;
  mergeCommit: string | null;
  autoMerge: MergeMethod | null;
  draft: boolean;
  labels?: string[];
  comments?: Comment[];
  /** Its head is in a fork. */
  fork?: boolean;
  /** Where its base was when it was opened. */
  startsAt?: string;
}

export interface Comment {
  id: number;
  body: string;
  by: 'bot' | 'member' | 'stranger';
}

export interface Asset {
  id: number;
  name: string;
  label: string | null;
  state: 'uploaded' | 'starter';
  size: number;
  digest: string | null;
  /** Where its bytes are. */
  file: string;
}

export interface Release {
  id: number;
  tag_name: string;
  target_commitish: string;
  name: string | null;
  body: string | null;
  draft: boolean;
  prerelease: boolean;
  immutable: boolean;
  created_at: string;
  published_at: string | null;
  listedFrom: number;
  /** How often it was saved, which is part of a draft's address. */
  saves: number;
  assets: Asset[];
}

export interface Milestone {
  number: number;
  title: string;
  state: 'open' | 'closed';
  open_issues: number;
}

export interface WorkflowRun {
  id: number;
  workflow: string;
  event: string;
  head_branch: string;
  head_sha: string;
  inputs: Record<string, unknown>;
  created_at: string;
}

export interface State {
  remote: Remote;
  url: string;
  /** Uploads and downloads are on another origin, as on GitHub. */
  storageUrl: string;
  folder: string;
  settings: Settings;
  rights: Map<string, Rights>;
  protections: { pattern: string; rules: Rule[] }[];
  pulls: Pull[];
  releases: Release[];
  /** The releases as they were just before each write, for the lists that lag. */
  past: { until: number; write: 'release' | 'asset'; releases: Release[] }[];
  latest?: Release;
  /** Tags of immutable releases, deleted ones included. */
  frozenTags: Set<string>;
  milestones: Milestone[];
  runs: WorkflowRun[];
  violations: string[];
  nextId(): number;
}

/** One request, as the log keeps it. */
export interface Request {
  /** An operation id such as `pulls/create`; or `git/advertise`, `git/fetch`, `git/push`, `graphql`, `download`. */
  name: string;
  method: string;
  url: URL;
  headers: NodeJS.Dict<string[]>;
  token?: string;
  /** The JSON that was sent. For a push, its `updates` and whether it was `atomic`. */
  body?: unknown;
  /** Missing until there is an answer. */
  status?: number;
  /** Bytes of the bodies, as the server sees them. */
  received: number;
  sent: number;
}

export interface Answer {
  status: number;
  headers?: Record<string, string>;
  json?: unknown;
  body?: string | Buffer | Readable;
}

/** What an operation's handler gets. Path, query and JSON body are valid by then, and merged into `params`. */
export interface Call<Params> {
  state: State;
  request: Request;
  rights?: Rights;
  params: Params;
  content: AsyncIterable<Buffer>;
}

export type Handlers = Record<string, (call: Call<never>) => Answer | Promise<Answer>>;

export const now = () => new Date().toISOString().replace(/\.\d+/, '');
