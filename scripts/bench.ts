// Measures the shipped bundle beside its peers. Needs Linux, GNU time and mvn.
// Usage: npm run bench [-- PART... CLONE...], where a CLONE is the path of a real repository with its branches.
import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { everything, network, scale } from './bench/growth.ts';
import { git, ROOT } from './bench/machine.ts';
import { backport, guard, maven, merge, npm } from './bench/peers.ts';
import { realHistory } from './bench/real.ts';

const PARTS: Record<string, () => void> = { npm, maven, merge, backport, guard, network, scale, everything };

const asked = process.argv.slice(2);
const clones = asked.filter((name) => !(name in PARTS));
const unknown = clones.filter((path) => !existsSync(path));
if (unknown.length > 0) {
  console.error(
    `${unknown.join(', ')} is neither a part nor a folder. The parts are ${Object.keys(PARTS).join(', ')}.`,
  );
  process.exit(2);
}

const refFormat = process.env.GIT_DEFAULT_REF_FORMAT ?? 'files';
console.log(
  `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}, ${git(ROOT, '--version')} with ${refFormat}\n`,
);
for (const [name, part] of Object.entries(PARTS)) if (asked.length === 0 || asked.includes(name)) part();
for (const path of clones) realHistory(path);
