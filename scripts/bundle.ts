// Rebuilds dist/: one shared bundle with lazy chunks, and a tiny entry for the CLI and for each action.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { minify } from 'terser';

type Ncc = (
  entry: string,
  options: object,
) => Promise<{ code: string; assets: Record<string, { source: string | Buffer }> }>;
const ncc: Ncc = createRequire(import.meta.url)('@vercel/ncc');

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
process.chdir(root);

const options = {
  minify: true,
  cache: false,
  quiet: true,
  transpileOnly: true,
  target: 'es2022',
  license: 'licenses.txt',
  // @actions/core imports its OIDC client, and with it a whole HTTP stack, though only `getIDToken` uses it.
  externals: { './oidc-utils.js': './no-oidc.js' },
};
// ncc minifies only the main file. Unused code goes, and functions keep their names for the stack trace of a bug.
const MINIFY = {
  module: true,
  compress: { defaults: false, unused: true, side_effects: true },
  keep_fnames: true,
  keep_classnames: true,
};

/**
 * A chunk wraps each module in a function, and puts that in parentheses. V8 takes those as a sign to compile the function
 * at once, where it would otherwise parse it twice, which costs a tenth of a short run. The minifier would drop them, so
 * while it works they are the parentheses of a call.
 */
async function minifyChunk(source: string): Promise<string> {
  const marked = source.replace(/^\/\*\*\*\/ \(/gm, '__keepParentheses(');
  const { code } = await minify(marked, MINIFY);
  if (!code) throw new Error('The minifier returned nothing.');
  return code.replaceAll('__keepParentheses(', '(');
}

const { code, assets } = await ncc(join(root, 'scripts/entry.ts'), options);

const cli = `#!/usr/bin/env node
import { createRequire } from 'node:module';
import { runCli } from './index.js';

await runCli(process.argv.slice(2), () => createRequire(import.meta.url)('../package.json').version);
`;

const NO_OIDC = `export const OidcClient = {
  getIDToken() {
    throw new Error('scripts/bundle.ts leaves the OIDC client of @actions/core out of the bundle.');
  },
};
`;

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
writeFileSync(join(dist, 'index.js'), code);
for (const [name, { source }] of Object.entries(assets)) {
  const text = source.toString().replaceAll('\r\n', '\n');
  writeFileSync(join(dist, name), name.endsWith('.js') ? await minifyChunk(text) : text);
}
writeFileSync(join(dist, 'no-oidc.js'), NO_OIDC);
writeFileSync(join(dist, 'cli.js'), cli, { mode: 0o755 });
writeFileSync(join(dist, 'action.js'), "import { runAction } from './index.js';\n\nawait runAction();\n");
for (const name of readdirSync('actions')) {
  writeFileSync(
    join(dist, `${name}.js`),
    readFileSync(join('actions', name, 'main.ts'), 'utf8').replace('@releng/action', './index.js'),
  );
}
