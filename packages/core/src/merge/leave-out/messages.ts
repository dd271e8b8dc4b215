/** What a commit's message says about whether its change should go up. */

/** The message of one commit as a person made it. A squash holds several. */
export interface Part {
  /** The reason that its `Releng-Stay` trailer gives. */
  stays: string | undefined;
  /** The commits that its `cherry picked from commit` lines name. */
  origins: string[];
}

const STAY = /^Releng-Stay:[ \t]*(.*?)\s*$/im;
const PICKED_FROM = /^\(cherry picked from commit ([0-9a-f]{7,64})\)\s*$/gm;
/** A squash may keep only the title of a backport's pull request. A line that has its last origin has the earlier ones. */
const SQUASHED_BACKPORT = /^.*\(backport (?:of|ending in) ([0-9a-f]{7,64})\) \(#\d+\)(?:\r?\n|$)/;
const START_OF_PICK = /^Start to pick \w+ onto \S+\n\nReleng-From: /;
const OWN_MERGE = /^Releng-Step: merge\s*$/m;

/** Whether releng wrote this merge, or this start of a pull request. Such a commit brings no change of its own. */
export function isScaffolding(message: string): boolean {
  return partsOf(message).length === 0;
}

/** Whether any part of the message has a `Releng-Stay` trailer, or names a commit that it was picked from. */
export function isMarked(message: string): boolean {
  const parts = [readPart(message), ...splitSquash(message).map(readPart)];
  return parts.some(({ stays, origins }) => stays !== undefined || origins.length > 0);
}

/** `copied` has the messages of the commits that this one was picked from, where those are known. */
export function partsOf(message: string, copied: string[] = []): Part[] {
  const texts = splitSquash(message);
  // The pick of a squash repeats its list of commits, and names its origin once, at the end.
  const isRepeated = (text: string) => copied.some((original) => original.includes(text.split('\n')[0] ?? text));
  if (copied.length > 0 && texts.every((text) => START_OF_PICK.test(text) || isRepeated(text)))
    return [readPart(message)];

  const parts = texts.filter((text) => !OWN_MERGE.test(text) && !START_OF_PICK.test(text)).map(readPart);
  // The squash of a merge up repeats the messages of the commits that stayed below, but does not hold their changes.
  const isMergeUp = texts.some((text) => OWN_MERGE.test(text));
  return isMergeUp ? parts.filter(({ stays }) => stays === undefined) : parts;
}

/** GitHub ends a squash's subject in the pull request's number, and starts each commit's message with an asterisk. */
function splitSquash(message: string): string[] {
  const [subject = '', ...commits] = message.replaceAll('\r\n', '\n').split('\n\n* ');
  const isSquash = commits.length > 1 && /^.*\(#\d+\)$/.test(subject);
  return isSquash ? commits : [message];
}

function readPart(text: string): Part {
  const body = text.split('\n').slice(1).join('\n');
  const reason = STAY.exec(body)?.[1];
  const origins = [...body.matchAll(PICKED_FROM)].flatMap(([, origin]) => origin ?? []);
  const inTitle = SQUASHED_BACKPORT.exec(text)?.[1];
  if (inTitle && origins.length === 0) origins.push(inTitle);
  return { stays: reason === '' ? 'no reason given' : reason, origins };
}
