import { isUtf8 } from 'node:buffer';

const ESCAPE = 0xdc00;

/** A name in git is bytes. Those that are not UTF-8 become lone surrogates, which `encodePath` turns back. */
export function decodePath(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const parts = bytes.toString('latin1').split('/');
  const escaped = (part: string) =>
    part.replace(/[\x80-\xff]/g, (char) => String.fromCharCode(ESCAPE + char.charCodeAt(0)));
  return parts
    .map((part) => (isUtf8(Buffer.from(part, 'latin1')) ? Buffer.from(part, 'latin1').toString() : escaped(part)))
    .join('/');
}

export function encodePath(path: string): Buffer {
  const parts = path.split(/([\udc80-\udcff])/u);
  if (parts.length === 1) return Buffer.from(path);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE) : Buffer.from(part))),
  );
}

/** The fields of git's `-z` output. */
export function splitFields(output: Buffer): string[] {
  const fields: string[] = [];
  for (let at = 0, end = output.indexOf(0); end >= 0; at = end + 1, end = output.indexOf(0, at)) {
    fields.push(decodePath(output.subarray(at, end)));
  }
  return fields;
}
