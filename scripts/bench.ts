// Measures the shipped bundle beside its peers. Usage: npm run bench [-- PART...]. Needs Linux, GNU time and mvn.
import { cpus, totalmem } from 'node:os';
import { everything, network, scale } from './bench/growth.ts';
import { git, ROOT } from './bench/machine.ts';
import { guard, maven, merge, npm } from './bench/peers.ts';

const PARTS: Record<string, () => void> = { npm, maven, merge, guard, network, scale, everything };

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !(name in PARTS));
if (unknown.length > 0) {
  console.error(`There is no part ${unknown.join(', ')}. The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(
  `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}, ${git(ROOT, '--version')}\n`,
);
for (const [name, part] of Object.entries(PARTS)) if (asked.length === 0 || asked.includes(name)) part();
