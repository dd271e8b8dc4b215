import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { objectWriter } from './writer.ts';

function repository(hash: string) {
  const folder = mkdtempSync(join(tmpdir(), 'releng-writer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const git = (...args: string[]) => execFileSync('git', ['--git-dir', folder, ...args], { maxBuffer: 2 ** 26 });
  git('init', '--quiet', '--bare', `--object-format=${hash}`);
  const indexes = () => readdirSync(join(folder, 'objects/pack')).filter((name) => name.endsWith('.idx'));
  const verify = (index: string) => git('verify-pack', join(folder, 'objects/pack', index));
  return { git, indexes, verify, writer: objectWriter(join(folder, 'objects'), hash) };
}

/** A pack spells a size in four bits, and then in groups of seven. */
const EDGES = [0, 15, 16, 2047, 2048, 2 ** 18 - 1, 2 ** 18];

test.for([
  { hash: 'sha1', more: 0, packs: 0 },
  { hash: 'sha1', more: 300, packs: 1 },
  { hash: 'sha256', more: 0, packs: 0 },
  { hash: 'sha256', more: 300, packs: 1 },
])('git reads and verifies what was written: $hash, $packs packs', ({ hash, more, packs }) => {
  const { git, indexes, verify, writer } = repository(hash);
  const edges = EDGES.map((size) => randomBytes(size));
  const oids = edges.map((content) => writer.write('blob', content));
  for (let index = 0; index < more * 2; index++) writer.write('blob', Buffer.from(`file ${index % more}`));
  const tree = writer.write('tree', Buffer.concat([Buffer.from('100644 a\0'), Buffer.from(oids[1], 'hex')]));
  const who = 'A <a@example.invalid> 1 +0000';
  const commit = writer.write('commit', Buffer.from(`tree ${tree}\nauthor ${who}\ncommitter ${who}\n\n`));
  writer.flush();

  expect(indexes().map(verify)).toHaveLength(packs);
  expect(String(git('cat-file', '--batch-all-objects', '--batch-check')).match(/\n/g)).toHaveLength(
    EDGES.length + more + 2,
  );
  expect(git('cat-file', 'blob', `${commit}:a`)).toEqual(edges[1]);
  for (const [index, oid] of oids.entries()) expect(git('cat-file', 'blob', oid).equals(edges[index])).toBe(true);
});

test('a large file is not held in memory', () => {
  const { git, writer } = repository('sha1');
  expect(String(git('cat-file', '-s', writer.write('blob', Buffer.alloc(5_000_000))))).toBe('5000000\n');
});
