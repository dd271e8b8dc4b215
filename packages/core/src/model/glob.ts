/** Whether the text has a character that is special in a pattern. */
export const isGlob = (pattern: string): boolean => /[*?[{(]/.test(pattern);

interface GlobOptions {
  /** The texts are names and not paths, so `*` matches slashes too. */
  names?: boolean;
}

/** Tests a text, or several spellings of one path: it matches when any of them is included and none is excluded. */
export type GlobMatcher = (...spellings: string[]) => boolean;

/**
 * The one meaning of a list of patterns. A pattern that starts with `!` excludes, wherever it stands in the list. A
 * leading `./` or `/` is ignored, a trailing `/` means all that the folder holds, and `*` matches a leading dot too.
 */
export async function globMatcher(patterns: string[], { names = false }: GlobOptions = {}): Promise<GlobMatcher> {
  const included = patterns.filter((pattern) => !pattern.startsWith('!'));
  const excluded = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  if (included.length === 0) return () => false;

  // Most runs have no pattern to match, so they need not load the library.
  const { default: picomatch } = await import('picomatch');
  const compile = (globs: string[]) => {
    const plain = globs.map((glob) => glob.replace(/^\.?\//, '').replace(/\/$/, '/**'));
    return picomatch(plain.filter(Boolean), { dot: true, bash: names });
  };
  // The two lists are compiled apart, because picomatch on its own lets `!x` match every other path.
  const isIncluded = compile(included);
  const isExcluded = compile(excluded);
  return (...spellings) => spellings.some((text) => isIncluded(text)) && !spellings.some((text) => isExcluded(text));
}

/** A pattern may be relative to the repository's root, or to the project's folder. */
export async function pathMatcher(prefix: string, patterns: string[] = []): Promise<(path: string) => boolean> {
  const matches = await globMatcher(patterns);
  return (path) => {
    const isInProject = prefix !== '' && path.startsWith(`${prefix}/`);
    return isInProject ? matches(path, path.slice(prefix.length + 1)) : matches(path);
  };
}
