import type { Readable } from 'node:stream';
import { Agent, type Dispatcher, ProxyAgent, request } from 'undici';
import { remember } from '../model/memo.ts';
import { timeoutSeconds } from '../system/host.ts';
import { proxyFor } from './proxy.ts';

/** A body that is streamed, and opened anew for each attempt. */
export type StreamedBody = () => Readable;

interface Outgoing {
  method: Dispatcher.HttpMethod;
  headers: Record<string, string>;
  body?: string | StreamedBody;
}

const MOST_REDIRECTS = 5;

/**
 * A `fetch` for Octokit. The toolkit's own keeps an upload in memory, has no idle timeout, and picks one proxy for
 * all hosts, though uploads and downloads go to other hosts than the API.
 */
export function transport(env: NodeJS.ProcessEnv): (url: string, outgoing: Outgoing) => Promise<Response> {
  const dispatchers = new Map<string, Dispatcher>();

  async function send(url: URL, outgoing: Outgoing, redirects: number): Promise<Response> {
    const { method, headers, body } = outgoing;
    const dispatcher = remember(dispatchers, url.origin, () => dispatcherFor(url, env));
    const answer = await request(url, {
      dispatcher,
      method,
      headers,
      body: typeof body === 'function' ? body() : body,
    });
    const location = redirectOf(answer, method);
    if (!location || redirects === MOST_REDIRECTS) return asResponse(url, outgoing, answer);

    await answer.body.dump();
    const next = new URL(location, url);
    // A download is redirected to a storage service, which must not see the token.
    const { authorization: _token, ...anonymous } = headers;
    return send(next, { ...outgoing, headers: next.origin === url.origin ? headers : anonymous }, redirects + 1);
  }

  return (url, outgoing) => send(new URL(url), outgoing, 0);
}

function dispatcherFor(url: URL, env: NodeJS.ProcessEnv): Dispatcher {
  const timeout = timeoutSeconds(env) * 1000;
  const patience = { headersTimeout: timeout, bodyTimeout: timeout };
  const proxy = proxyFor(url, env);
  if (!proxy) return new Agent({ ...patience, connect: { timeout } });
  return new ProxyAgent({ ...patience, uri: proxy.origin, token: proxy.authorization, requestTls: { timeout } });
}

/** A write is followed only by the two statuses that keep its method and its body. */
function redirectOf({ statusCode, headers }: Dispatcher.ResponseData, method: string): string | undefined {
  const statuses = method === 'GET' ? [301, 302, 303, 307, 308] : [307, 308];
  return statuses.includes(statusCode) && typeof headers.location === 'string' ? headers.location : undefined;
}

async function asResponse(url: URL, outgoing: Outgoing, answer: Dispatcher.ResponseData): Promise<Response> {
  const status = answer.statusCode;
  const headers = Object.entries(answer.headers).map(([name, value]): [string, string] => [name, String(value)]);
  const isDownload = status === 200 && outgoing.headers.accept === 'application/octet-stream';
  // Octokit takes a body that breaks off for an empty one, so any but a download is read here.
  const text = isDownload ? '' : await answer.body.text();
  const response = new Response(text || null, { status, headers });
  Object.defineProperty(response, 'url', { value: url.href });
  // A download stays a Node stream: as a web stream it is read ahead without bound on some versions of Node.
  if (isDownload) Object.defineProperty(response, 'body', { value: answer.body });
  return response;
}
