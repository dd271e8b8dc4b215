import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, dirname } from 'node:path';
import { Readable } from 'node:stream';
import type { Answer, Request, State } from './state.ts';

export const GIT_PATH = /^\/([^/]+\/[^/]+?)(?:\.git)?\/(info\/refs|git-upload-pack|git-receive-pack)$/;

/** Hands a request to the real `git http-backend`, and streams its answer. */
export async function gitBackend({ remote }: State, request: Request, input: Buffer) {
  const header = (name: string) => request.headers[name]?.[0];
  const env = {
    ...remote.sandbox.env,
    // A test's global settings are meant for the client.
    GIT_CONFIG_GLOBAL: `${remote.dir}/no-global-config`,
    GIT_PROJECT_ROOT: dirname(remote.dir),
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: header('git-protocol'),
    PATH_INFO: `/${basename(remote.dir)}/${GIT_PATH.exec(request.url.pathname)?.[2]}`,
    QUERY_STRING: request.url.search.slice(1),
    REQUEST_METHOD: request.method,
    REMOTE_USER: 'token',
    CONTENT_TYPE: header('content-type'),
    CONTENT_LENGTH: String(input.length),
    HTTP_CONTENT_ENCODING: header('content-encoding'),
  };
  const child = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  child.stdin.on('error', () => {}).end(input);
  await once(child, 'spawn');

  const chunks: AsyncIterableIterator<Buffer> = child.stdout[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (!start.includes('\r\n\r\n')) {
    const { value, done } = await chunks.next();
    if (done) throw new Error('git http-backend ended without an answer.');
    start = Buffer.concat([start, value]);
  }
  const end = start.indexOf('\r\n\r\n');
  const fields = start.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(fields.map((field) => field.split(': ')));
  async function* rest() {
    yield start.subarray(end + 4);
    yield* chunks;
  }
  const body = Readable.from(rest()).on('close', () => child.stdout.destroy());
  return { status: Number.parseInt(Status, 10), headers, body } satisfies Answer;
}
