import type { FolderOutline } from '../model/tree.ts';
import type { Objects } from './objects.ts';
import { decodePath } from './path-bytes.ts';

/** The outline of a git tree. Most entries are source files, and nothing is decoded or kept for those. */
export function outlineOf(objects: Objects, oid: string): FolderOutline {
  async function open(fileNames: string[]) {
    const { content = Buffer.alloc(0) } = await objects.read(oid);
    const text = content.toString('latin1');
    const likelyFiles = fileNames.filter((name) => text.includes(` ${name}\0`));
    const files: string[] = [];
    const folders: { name: string; outline: FolderOutline }[] = [];
    // Most folders hold nothing but source files.
    if (likelyFiles.length === 0 && !text.includes('40000 ')) return { files, folders };
    // Each entry is a mode, a space, a name, a zero byte, and then the object's name as bytes.
    for (let at = 0; at < text.length; ) {
      const end = text.indexOf('\0', at);
      const next = end + 1 + oid.length / 2;
      const isRegularFile = text.startsWith('100', at);
      if (!isRegularFile || likelyFiles.length > 0) {
        const space = text.indexOf(' ', at);
        const name = decodePath(content.subarray(space + 1, end));
        if (isRegularFile && likelyFiles.includes(name)) files.push(name);
        const isFolder = text.endsWith('40000', space);
        if (isFolder) folders.push({ name, outline: outlineOf(objects, content.toString('hex', end + 1, next)) });
      }
      at = next;
    }
    return { files, folders };
  }
  return { id: oid, open };
}
