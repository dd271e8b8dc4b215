import { test as base } from 'vitest';
import { createSandbox, type Sandbox } from './sandbox.ts';

export { describe, expect } from 'vitest';
export * from './index.ts';

/** Gives each test a sandbox. Closing it fails the test if a test GitHub saw a breach of GitHub's API description. */
export const test = base.extend<{ sandbox: Sandbox }>({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's dependencies from this pattern
  sandbox: async ({}, use) => {
    const sandbox = await createSandbox();
    await use(sandbox);
    await sandbox.close();
  },
});
