export interface Recent<V> {
  /** The value for `key`, made if it is not there. A failure is not kept. */
  get(key: string, make: () => Promise<V>): Promise<V>;
}

/** A cache of at least the last `capacity` keys that were used, and at most twice as many. */
export function recent<V>(capacity: number): Recent<V> {
  let [young, old] = [new Map<string, Promise<V>>(), new Map<string, Promise<V>>()];
  const makeOnce = (key: string, make: () => Promise<V>) => {
    const value = make();
    value.catch(() => [young, old].map((generation) => generation.delete(key)));
    return value;
  };
  return {
    get(key, make) {
      const known = young.get(key);
      if (known) return known;
      const value = old.get(key) ?? makeOnce(key, make);
      if (young.size >= capacity) [young, old] = [new Map(), young];
      young.set(key, value);
      return value;
    },
  };
}
