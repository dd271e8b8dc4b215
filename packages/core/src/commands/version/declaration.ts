import { DRY_RUN, declare, FOLDER_INPUTS } from '../declaration.ts';
import { text } from '../inputs.ts';

export const declaration = declare({
  name: 'version',
  summary:
    "Print the project's version, or set it in every file that holds it. Works on the folder, with or without git.",
  action: false,
  inputs: { set: text('version', 'The version to write, such as 1.3.0-SNAPSHOT.'), ...DRY_RUN, ...FOLDER_INPUTS },
  outputs: { version: 'The version.', files: 'The files that hold it or, with `set`, that changed, as a list.' },
  examples: [
    ['', 'print the version'],
    ['--set 3.0.0-SNAPSHOT', 'write it everywhere, changing no other byte'],
  ],
});
