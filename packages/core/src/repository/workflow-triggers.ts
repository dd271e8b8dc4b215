import { isMap, isSeq, parseDocument } from 'yaml';
import { decodeText } from '../manifests/index.ts';
import { LIMITS } from '../model/limits.ts';
import { orRefusal } from '../model/refusal.ts';
import type { Tree } from '../model/tree.ts';

const FOLDER = '.github/workflows';

/** `tags` is a push for which the workflow names tags. One that starts on every push is no release workflow. */
type ReleaseEvent = 'release' | 'tags';

/** The names of the workflow files that `event` starts. `root` is the repository's root, and not a project's folder. */
export async function workflowsStartedBy(root: Tree, event: ReleaseEvent): Promise<string[]> {
  const files = (await root.list(FOLDER)).filter(({ name }) => /\.ya?ml$/.test(name));
  const started = files.map(async ({ name }) => {
    // GitHub would not start a workflow that cannot be read either.
    return (await orRefusal(isStartedBy(root, `${FOLDER}/${name}`, event))) === true ? [name] : [];
  });
  return (await Promise.all(started)).flat();
}

async function isStartedBy(root: Tree, path: string, event: ReleaseEvent): Promise<boolean> {
  const bytes = await root.read(path, LIMITS.configBytes);
  const text = bytes && decodeText(path, bytes);
  // Parsing is slow, and most workflows never name the event.
  if (!text?.includes(event)) return false;
  // In YAML a carriage return alone ends a line too, which the parser does not know.
  const workflow = parseDocument(text.replace(/\r\n?/g, '\n'));
  if (event === 'tags') return workflow.hasIn(['on', 'push', 'tags']);
  const on = workflow.get('on');
  if (isMap(on)) return on.items.some(({ key }) => String(key) === event);
  if (isSeq(on)) return on.items.map(String).includes(event);
  return on === event;
}
