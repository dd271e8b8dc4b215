import type { Readable } from 'node:stream';
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici';

/** A body that is streamed, and opened anew for each attempt. */
export type StreamedBody = () => Readable;

interface Init {
  method: Dispatcher.HttpMethod;
  headers: Record<string, string>;
  body?: string | StreamedBody;
}

const MOST_REDIRECTS = 5;

/** A `fetch` for Octokit. Node's own ignores HTTPS_PROXY, has no idle timeout and keeps an upload in memory. */
export function transport(idleSeconds: number): (url: string, init: Init) => Promise<Response> {
  const timeout = idleSeconds * 1000;
  // Its constructor prints a warning that it is experimental, which means nothing to a user.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  const dispatcher = new EnvHttpProxyAgent({ headersTimeout: timeout, bodyTimeout: timeout, connect: { timeout } });
  process.emitWarning = emitWarning;

  async function send(url: string, init: Init, redirects: number): Promise<Response> {
    const { method, headers, body } = init;
    const answer = await request(url, {
      dispatcher,
      method,
      headers,
      body: typeof body === 'function' ? body() : body,
    });
    const { statusCode: status } = answer;
    const { location } = answer.headers;
    if (
      typeof location === 'string' &&
      redirects < MOST_REDIRECTS &&
      (status === 307 || status === 308 || (method === 'GET' && [301, 302, 303].includes(status)))
    ) {
      await answer.body.dump();
      const next = new URL(location, url);
      const { authorization: _, ...anonymous } = headers;
      return send(
        next.href,
        { ...init, headers: next.origin === new URL(url).origin ? headers : anonymous },
        redirects + 1,
      );
    }
    const fields = Object.entries(answer.headers).map(([name, value]): [string, string] => [name, String(value)]);
    const download = status === 200 && headers.accept === 'application/octet-stream';
    // Octokit takes a body that breaks off for an empty one, so any but a download is read here.
    const text = download ? '' : await answer.body.text();
    // A download stays a Node stream: as a web stream it is read ahead without bound on some versions of Node.
    const own = { url: { value: url }, ...(download && { body: { value: answer.body } }) };
    return Object.defineProperties(new Response(text || null, { status, headers: fields }), own);
  }

  return (url, init) => send(url, init, 0);
}
