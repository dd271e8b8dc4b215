export interface Entry {
  name: string;
  kind: 'file' | 'folder' | 'symlink' | 'submodule';
}

/**
 * A read-only project folder: a commit, or a folder on disk. Paths use `/`, are normalised, and are relative to the
 * project's folder (`''`); a leading `../` reaches the rest of the repository and nothing beyond it.
 * Symlinks are never followed. Reads that are started together reach the remote as one call, so start them together.
 */
export interface Tree {
  /** The project's folder within the repository; `''` at its root. */
  prefix: string;
  /** Empty when there is no such folder. */
  list(folder: string): Promise<Entry[]>;
  /** Undefined unless a regular file is there. Refuses a file of more than `limit` bytes without loading it. */
  read(path: string, limit: number): Promise<Buffer | undefined>;
  /** Equal for equal contents, and cheap: a key for caching what was parsed. Undefined when unknown. */
  identify(path: string): Promise<string | undefined>;
  /** The repository's root, where there is a quicker way through all folders than `list`. */
  outline?: FolderOutline;
}

/** A folder, as a search for a few file names sees it. */
export interface FolderOutline {
  /** Folders with the same id have the same contents. Undefined when unknown. */
  id: string | undefined;
  /** Its folders, and those of its files that have one of the names, which must be ASCII. */
  open(fileNames: string[]): Promise<{ files: string[]; folders: { name: string; outline: FolderOutline }[] }>;
}

/** The same tree, which tells `note` of each file that is asked for, whether or not it is there. */
export function watchedTree(tree: Tree, note: (path: string) => void): Tree {
  return {
    ...tree,
    identify(path) {
      note(path);
      return tree.identify(path);
    },
    read(path, limit) {
      note(path);
      return tree.read(path, limit);
    },
  };
}
