import { REPOSITORY } from '../place.ts';
import type { Answer, Call } from './state.ts';

export const failure = (status: number, message: string, more = {}): Answer => ({
  status,
  json: { message, documentation_url: 'https://docs.github.com/rest', status: String(status), ...more },
});

export const NOT_FOUND = failure(404, 'Not Found');

export const invalid = (resource: string, error: { code?: string; field?: string; message?: string }) =>
  failure(422, 'Validation Failed', { errors: [{ resource, code: 'custom', ...error }] });

/** The requested page of a list. As on GitHub, its links name the repository by id. */
export function page<Item>({ state, request }: Call<unknown>, items: Item[], show: (item: Item) => unknown): Answer {
  const query = request.url.searchParams;
  const size = Math.min(Number(query.get('per_page') ?? 30), state.settings.pageSize);
  const number = Number(query.get('page') ?? 1);
  const last = Math.ceil(items.length / size);
  const link = (rel: string, to: number) => {
    const url = new URL(request.url.href.replace(`/repos/${REPOSITORY}/`, '/repositories/1/'));
    url.searchParams.set('page', String(to));
    return `<${url}>; rel="${rel}"`;
  };
  const links = [
    ...(number < last ? [link('next', number + 1), link('last', last)] : []),
    ...(number > 1 ? [link('prev', number - 1), link('first', 1)] : []),
  ];
  const json = items.slice((number - 1) * size, number * size).map(show);
  return { status: 200, headers: links.length ? { link: links.join(', ') } : {}, json };
}
