import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ROOT } from '../bundle.ts';

export interface Schema {
  $ref?: string;
  type?: string;
  format?: string;
  nullable?: boolean;
  enum?: unknown[];
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: unknown;
  items?: Schema;
  anyOf?: Schema[];
}

export interface Operation {
  id: string;
  method: string;
  path: string;
  /** Those of the path and the query, as one object. */
  parameters: Schema;
  body?: Schema;
  /** By status; `null` for an answer without a body. */
  answers: Record<string, Schema | null>;
}

interface Description {
  operations: Operation[];
  schemas: Record<string, Schema>;
}

interface Source {
  $ref?: string;
  operationId: string;
  name: string;
  required?: boolean;
  schema: Schema;
  content?: Record<string, { schema: Schema }>;
  parameters?: Source[];
  requestBody?: Source;
  responses: Record<string, Source>;
}

function extract(file: string, ids: string[]): Description {
  const source = JSON.parse(readFileSync(file, 'utf8'));
  const follow = (ref: string) => ref.split('/').reduce((node, key) => (key === '#' ? node : node[key]), source);
  const resolve = (node: Source): Source => (node.$ref ? follow(node.$ref) : node);
  const schemas: Description['schemas'] = {};

  // GitHub leaves a failed upload in a state that its description omits.
  source.components.schemas['release-asset'].properties.state.enum.push('starter');

  /** From OpenAPI's dialect to JSON Schema, collecting what is referred to. */
  const convert = (schema: Schema): Schema =>
    JSON.parse(JSON.stringify(schema), (key, value) => {
      if (key === 'example' || (key === 'description' && typeof value === 'string')) return undefined;
      if (value?.nullable === true) return { anyOf: [{ type: 'null' }, { ...value, nullable: undefined }] };
      if (key !== '$ref') return value;
      const name = value.split('/').at(-1);
      if (!(name in schemas)) {
        schemas[name] = {};
        schemas[name] = convert(follow(value));
      }
      return name;
    });
  const json = (node?: Source) => {
    const schema = node && resolve(node).content?.['application/json']?.schema;
    return schema && convert(schema);
  };

  const operations = Object.entries<Record<string, Source>>(source.paths).flatMap(([path, methods]) =>
    Object.entries(methods)
      .filter(([, operation]) => ids.includes(operation.operationId))
      .map(([method, { operationId, parameters = [], requestBody, responses }]): Operation => {
        const list = parameters.map(resolve);
        const body = json(requestBody);
        return {
          id: operationId,
          method: method.toUpperCase(),
          path,
          parameters: {
            properties: Object.fromEntries(list.map(({ name, schema }) => [name, convert(schema)])),
            required: list.filter(({ required }) => required).map(({ name }) => name),
            additionalProperties: false,
          },
          // GitHub ignores an unknown key, which would hide a misspelt one.
          body: body && { ...body, additionalProperties: false },
          answers: Object.fromEntries(Object.entries(responses).map(([status, each]) => [status, json(each) ?? null])),
        };
      }),
  );
  return { operations, schemas };
}

/** These operations of GitHub's OpenAPI description. The whole is 13 MB, so the extract is kept on disk. */
export function loadDescription(ids: string[]): Description {
  const manifest = createRequire(import.meta.url).resolve('@octokit/openapi/package.json');
  const key = createHash('sha256').update(`${readFileSync(manifest)}${ids}${readFileSync(new URL(import.meta.url))}`);
  const cache = join(ROOT, 'node_modules/.cache/releng', `openapi-${key.digest('hex').slice(0, 16)}.json`);
  if (!existsSync(cache)) {
    const draft = `${cache}.${randomUUID()}`;
    mkdirSync(dirname(cache), { recursive: true });
    writeFileSync(draft, JSON.stringify(extract(join(dirname(manifest), 'generated/api.github.com.json'), ids)));
    renameSync(draft, cache);
  }
  return JSON.parse(readFileSync(cache, 'utf8'));
}
