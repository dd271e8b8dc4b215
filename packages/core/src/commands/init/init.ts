import { CONFIG_PATH } from '../../config/load.ts';
import { count } from '../../model/text.ts';
import type { Host } from '../../system/host.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { planAdoption } from './adoption.ts';
import { describeFound, nextSteps } from './advice.ts';
import { configText } from './config-text.ts';
import type { declaration } from './declaration.ts';
import { lookAround } from './found.ts';
import { parseOptions } from './options.ts';
import { withKnownRefs } from './refs.ts';
import { rulesetFiles } from './rulesets.ts';
import { workflowFiles } from './workflows.ts';
import { writeNewFiles } from './write.ts';

export async function run(host: Host, inputs: InputsOf<typeof declaration>): Promise<OutcomeOf<typeof declaration>> {
  const options = parseOptions(inputs);
  const found = await withKnownRefs(host, inputs, (repo, known) => lookAround(repo, known, inputs.config));

  const wanted = {
    ...(found.configured ? {} : { [CONFIG_PATH]: configText(found, options) }),
    ...workflowFiles(found, options),
    ...rulesetFiles(found, options),
  };
  const { files, kept } = writeNewFiles(found.checkout.root, wanted, inputs.dryRun);
  const adoption = planAdoption(found, inputs);
  for (const warning of adoption.warnings) host.log.warn(warning);
  const row = (state: string) => (path: string) => [{ text: path }, { text: state }];
  return {
    outputs: { files, kept, commands: adoption.commands },
    report: {
      title: `${inputs.dryRun ? 'Would write' : 'Wrote'} ${count(files.length, 'file')}`,
      facts: describeFound(found).map((text) => ({ text })),
      table: { head: ['File', 'State'], rows: [...files.map(row('new')), ...kept.map(row('kept as it was'))] },
      next: nextSteps(found, options, files, adoption),
      commands: adoption.commands,
    },
  };
}
