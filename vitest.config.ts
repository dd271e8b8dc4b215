import { defineConfig } from 'vitest/config';

/** What takes too long for `npm test`, which has to stay under five minutes on two cores. */
const SLOW = [
  'test/toolchains/**/*.test.ts',
  'test/**/*.slow.test.ts',
  'test/cycle/{all-or-nothing,checkout,installed}.test.ts',
  'test/faults/{secrets,sweep}.test.ts',
  'test/merge/{conflict,protection,rules}.test.ts',
  'test/release/{candidate,github,latest,promote}.test.ts',
];

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'default',
          include: ['packages/**/*.test.ts', 'test/**/*.test.ts'],
          exclude: [...SLOW, '**/node_modules/**'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        test: {
          name: 'toolchains',
          include: SLOW,
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
