// Works out how a project names its version tags and spells its versions.
import { count } from '../model/text.ts';
import { compareVersions, sameVersion, type Version } from '../model/version.ts';
import type { Choices } from './choices.ts';

/** A tag that may name a version, taken apart: netty-4.2.7.Final is `netty-`, 4.2.7 and `.Final`. */
export interface ShapedTag {
  name: string;
  prefix: string;
  /** What stands between the numbers. */
  separator: string;
  numbers: Version;
  qualifier: string;
  isRecent: boolean;
}

const TAG = /^(|[^{}]*?[^\d.{}])(\d{1,9})([._-])(\d{1,9})\3(\d{1,9})((?:[._-]?[A-Za-z].*)?)$/;
const FINAL_QUALIFIER = /^([._-]?(final|release|ga))?$/i;
const PRERELEASE_QUALIFIER = /^([._-]?)(?:alpha|beta|milestone|preview|pre|rc|cr|a|b|m)([._-]?)\d+$/i;

/** A prefix that names no package. A project may have gone from one of these to another, and they all are its own. */
const NAMELESS = /^((release|rel|version|ver)[/_-]?)?(v[/_-]?)?$/i;

export function shapeOfTag(name: string, isRecent: boolean): ShapedTag | undefined {
  const [, prefix, major, separator, minor, patch, qualifier] = TAG.exec(name) ?? [];
  if (prefix === undefined || separator === undefined || qualifier === undefined) return undefined;
  // A number with a leading zero is a part of a date.
  if ([major, minor, patch].some((number) => /^0\d/.test(String(number)))) return undefined;
  const numbers = { major: Number(major), minor: Number(minor), patch: Number(patch), pre: '' };
  return { name, prefix, separator, numbers, qualifier, isRecent };
}

export const isFinalTag = ({ qualifier }: ShapedTag) => FINAL_QUALIFIER.test(qualifier);

/** The package that a tag's prefix names: `tokio` for tokio-1.2.0 and `api` for api/v1.2.0. Empty for v1.2.0. */
export function packageOf({ prefix }: ShapedTag): string {
  return NAMELESS.test(prefix) ? '' : prefix.replace(/[/_@-]v?$/, '');
}

/** Whether a project at `held` is at one of these tags, or is working towards the version after one. */
export function leadTo(tags: ShapedTag[], held: Version | undefined): boolean {
  if (!held) return false;
  return tags.some(({ numbers: { major, minor, patch } }) => {
    if (major === held.major && minor === held.minor) return patch === held.patch || patch + 1 === held.patch;
    return major === held.major && minor + 1 === held.minor && held.patch === 0;
  });
}

/** The project's own tags, highest first, among those of other packages in the repository. */
export function ownTags(tags: ShapedTag[], held: Version | undefined): ShapedTag[] {
  const byPackage = new Map<string, ShapedTag[]>();
  for (const tag of tags) {
    const others = byPackage.get(packageOf(tag));
    if (others) others.push(tag);
    else byPackage.set(packageOf(tag), [tag]);
  }
  const packages = [...byPackage].map(([name, own]) => ({
    name,
    own,
    fitsVersion: leadTo(own, held),
    recent: own.filter(({ isRecent }) => isRecent).length,
  }));
  packages.sort(
    (a, b) =>
      Number(b.fitsVersion) - Number(a.fitsVersion) ||
      b.recent - a.recent ||
      b.own.length - a.own.length ||
      a.name.length - b.name.length,
  );
  const likeliest = highestFirst(packages[0]?.own ?? []);
  // Modules that are tagged along with the project, as api/v3.7.1 is with v3.7.1, may have more tags than it has.
  const nameless = highestFirst(byPackage.get('') ?? []);
  const areTaggedTogether = likeliest[0] && nameless[0] && sameVersion(likeliest[0].numbers, nameless[0].numbers);
  return areTaggedTogether ? nameless : likeliest;
}

function highestFirst(tags: ShapedTag[]): ShapedTag[] {
  const naturalOrder = new Intl.Collator('en', { numeric: true });
  return tags.toSorted(
    (a, b) =>
      Number(b.isRecent) - Number(a.isRecent) ||
      compareVersions(b.numbers, a.numbers) ||
      Number(isFinalTag(b)) - Number(isFinalTag(a)) ||
      a.prefix.length - b.prefix.length ||
      naturalOrder.compare(b.qualifier, a.qualifier),
  );
}

/** The style of the highest of the project's `own` tags, since a project may have changed its style. */
export function chooseTagStyle(own: ShapedTag[], usualTag: string): Choices {
  const [highest] = own;
  if (!highest) return { tag: { value: usualTag } };
  const { prefix, separator } = highest;
  const alike = own.filter((tag) => tag.prefix === prefix && tag.separator === separator);
  const numbers = separator === '.' ? '{version}' : ['{major}', '{minor}', '{patch}'].join(separator);
  const choices: Choices = {
    tag: {
      value: `${prefix}${numbers}`,
      evidence: `This fits ${count(alike.length, 'tag')}, such as ${highest.name}.`,
    },
  };

  const final = alike.find(isFinalTag);
  if (final?.qualifier) {
    choices['spelling.final'] = { value: `{version}${final.qualifier}`, evidence: `As in the tag ${final.name}.` };
  }
  // How pre-releases were spelled years ago binds nobody.
  for (const { name, qualifier } of alike.filter(({ isRecent }) => isRecent === highest.isRecent)) {
    const [, beforeLabel, beforeNumber] = PRERELEASE_QUALIFIER.exec(qualifier) ?? [];
    if (beforeLabel === undefined) continue;
    const value = `{version}${beforeLabel}{label}${beforeNumber}{number}`;
    const isSemVer = beforeLabel === '-' && beforeNumber === '.';
    if (!isSemVer) choices['spelling.prerelease'] = { value, evidence: `As in the tag ${name}.` };
    break;
  }
  return choices;
}

/** The text of the version at the tip of a line. */
export interface HeldText {
  branch: string;
  text: string;
}

/**
 * The project's way to write a snapshot, from the first line that holds one. A project at 2.8.0-dev has its own word
 * for it, while one at 2.8.0-beta.1 is at a pre-release.
 */
export function chooseSnapshotStyle(held: HeldText[]): Choices {
  for (const { branch, text } of held) {
    const qualifier = /^\d+\.\d+\.\d+(\D.*)$/.exec(text)?.[1];
    const evidence = `${branch} is at ${text}.`;
    if (!qualifier) continue;
    if (qualifier === '-SNAPSHOT') return {};
    if (/^-(snapshot|dev|DEV|develop|development)$/.test(qualifier)) {
      return { snapshot: { value: qualifier.slice(1), evidence } };
    }
    if (/^(\.[A-Za-z]+-SNAPSHOT|\.dev0?)$/.test(qualifier)) {
      return { 'spelling.snapshot': { value: `{version}${qualifier}`, evidence } };
    }
  }
  return {};
}

/** The numbers of a text that may be no proper version, such as 13.4 or 4.0.0a2.dev0. */
export function numbersIn(text: string | undefined): Version | undefined {
  const [, major, minor, patch = '0'] = /^v?(\d{1,9})\.(\d{1,9})(?:\.(\d{1,9}))?/.exec(text ?? '') ?? [];
  return major ? { major: Number(major), minor: Number(minor), patch: Number(patch), pre: '' } : undefined;
}
