// What `init` tells the user: what it found, what it doubts, and what is left to do.

import { projectOptions } from '../config/load.ts';
import { readProjectSites } from '../manifests/index.ts';
import { type Finding, orRefusal, Refusal } from '../model/refusal.ts';
import { count } from '../model/text.ts';
import { findLine, type Remote } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { workflowsStartedBy } from '../repository/workflow-triggers.ts';
import { folderTree } from '../system/folder-tree.ts';
import { listChoices, someOf } from './choices.ts';
import type { Draft } from './draft.ts';
import type { KnownRefs } from './known-refs.ts';
import { textOfSites, withoutPlainFile } from './released-files.ts';
import { rulesetPath } from './rulesets.ts';
import { UNKNOWN_SOURCE, workflowPrefix } from './workflows.ts';

export async function describeFindings(draft: Draft, fallback: KnownRefs['fallback']): Promise<string[]> {
  return [await describeVersion(draft.repo), ...describeShape(draft, fallback)];
}

async function describeVersion({ working, config, strategy }: Repository): Promise<string> {
  for (const reading of [config, withoutPlainFile(config)]) {
    const sites = await orRefusal(readProjectSites(working, projectOptions(reading, strategy)));
    if (sites instanceof Refusal) continue;
    const paths = new Set(sites.readings.flatMap(({ declared }) => declared.map(({ path }) => path)));
    return `Version: ${textOfSites(sites, strategy)}, in ${someOf([...paths])}`;
  }
  return 'Version: in no file that releng can read';
}

function describeShape({ remote, layout }: Draft, fallback: KnownRefs['fallback']): string[] {
  const { trunk, project } = layout;
  const { strategy, lines, ended, versions } = remote;
  const { major, minor, tag } = strategy.naming;
  const supported = lines.filter(({ kind }) => kind !== 'trunk');
  const found = supported.length > 0 ? `${supported.length} found` : 'none yet';
  const facts = [
    `Trunk: ${trunk ?? 'none, so the highest line is the top'}${fallback ? ", judging by this clone's branches" : ''}`,
  ];
  const tally = `(${found}${ended.length > 0 ? `, and ${ended.length} ended` : ''})`;
  if (major && minor) facts.push(`Lines: ${major} and ${minor} ${tally}`);
  else if (minor) facts.push(`Lines: ${minor}${trunk ? ', in two tiers' : ''} ${tally}`);
  else facts.push(`Lines: ${major ? `${major}, and no minor lines ${tally}` : 'only the trunk'}`);

  const highest = versions.at(-1);
  facts.push(`Tags: ${tag} (${highest ? `${count(versions.length, 'version')}, up to ${highest.name}` : 'none yet'})`);
  facts.push(`Fixes: ${strategy.mergesUp ? 'merged up from the lowest line' : 'backported from the highest line'}`);
  if (strategy.via(undefined) === 'pull-request') facts.push('Changes reach the lines by pull request');
  if (project) facts.push('Other projects live in this repository, so this one has its own config and workflows');
  return facts;
}

/** The choices that deserve a second look. A config that was there already has had its review. */
export function doubtsAbout({ survey, isConfigured, configPath, remote }: Draft): Finding[] {
  if (isConfigured) return [];
  const { choices, leftOut } = survey;
  const doubts: Finding[] = listChoices(choices).flatMap(({ key, value, doubt }) =>
    doubt ? { message: `Check \`${key}: ${value}\` in ${configPath}.`, remedy: doubt } : [],
  );
  if (leftOut.length > 0) {
    doubts.push({
      message: `The last release also changed the version in ${someOf(leftOut)}, which \`version-files\` leaves out.`,
      remedy: 'What should name the last release, or is computed from the version, is work for the `prepare` command.',
    });
  }
  for (const branch of remote.branches.filter(
    (name) => UNNUMBERED_RELEASE_BRANCH.test(name) && !findLine(remote, name),
  )) {
    doubts.push({
      message: `${branch} looks like a release branch, but a line has its number in its name, so releng leaves ${branch} alone.`,
      remedy: `To support it, push it under a name such as 1.2.x, delete ${configPath}, and run init again.`,
    });
  }
  return doubts;
}

const UNNUMBERED_RELEASE_BRANCH = /^(stable|maint|maintenance|lts)$/i;

/** Warnings about the project's own workflows that start on a release or a tag, given once, with the promoting workflow. */
export async function silencedWorkflows({ repo, layout }: Draft, written: string[]): Promise<Finding[]> {
  if (!written.some((path) => path.endsWith('-promote.yml'))) return [];
  const root = folderTree(repo.checkout.root);
  const warnings: Finding[] = [];
  const onRelease = await workflowsStartedBy(root, 'release');
  if (onRelease.length > 0) {
    warnings.push({
      message: `A release that the default token publishes starts no workflow, so ${someOf(onRelease)} (on: release) would stop running.`,
      remedy: `Give ${workflowPrefix(layout.project)}-promote.yml an App's token, as its comments show, or move that work into \`deliver\`.`,
    });
  }
  const onTags = (await workflowsStartedBy(root, 'tags')).filter((name) => !name.startsWith('releng-'));
  if (onTags.length > 0) {
    warnings.push({
      message: `${someOf(onTags)} would not start for a tag that the default token pushes, and with any other token would run before the version is certified.`,
      remedy: 'If that publishes, move its steps into `build` and `deliver`, and take its `tags` trigger away.',
    });
  }
  return warnings;
}

/** What is left to do on GitHub and in the files. Each step is given only with the file that needs it. */
export function settingUp(draft: Draft, written: string[], fallback: KnownRefs['fallback']): string[] {
  const { remote, layout, source, appId } = draft;
  const prefix = workflowPrefix(layout.project);
  const wrote = (ending: string) => written.some((path) => path.endsWith(ending));
  const steps: string[] = [];
  if (written.some((path) => path.includes('/workflows/')) && source.repository === UNKNOWN_SOURCE.repository) {
    const placeholders =
      source.ref === UNKNOWN_SOURCE.ref
        ? `${source.repository} and ${source.ref} with the repository that holds releng and a tag or commit of it`
        : `${source.repository} with the repository that holds releng`;
    steps.push(`In .github/workflows/${prefix}-*.yml, replace ${placeholders}.`);
  }
  if (fallback === 'absent')
    steps.push('Add the remote, where releng keeps all its state: `git remote add origin URL`.');
  if (wrote('-promote.yml')) {
    steps.push(
      'On GitHub, under Settings > Environments, create `release` with required reviewers. A private repository has those only on the Enterprise plan: there, list who may promote in the variable RELEASE_MANAGERS.',
    );
  }
  if (wrote('-create-version.yml')) {
    steps.push(
      'Under Settings > Actions > General, allow GitHub Actions to create pull requests: a conflict arrives as one.',
    );
  }
  if (wrote('.json')) {
    const basic = rulesetPath(layout.project, 'basic-lines').replace('lines.json', '*.json');
    const forLines = remote.strategy.via(undefined) === 'push' ? ', with `via: pull-request` in the config' : '';
    steps.push(
      `Under Settings > Rules, import ${basic} (a private repository on the Free plan has no rulesets). After the adoption you may add strict-lines.json${forLines}, and strict-tags.json once the workflows use an App's token${appId ? '' : " and actor_id is that App's id"}.`,
    );
  }
  const [lowest] = remote.lines;
  if (wrote('-backport.yml') && lowest && remote.lines.length > 1) {
    steps.push(
      `Create a label for each lower line, such as \`backport ${lowest.branch}\`. It copies a merged pull request down to that line.`,
    );
  }
  if (wrote('-snapshot.yml')) {
    steps.push(`To publish snapshots, put your command into ${prefix}-snapshot.yml; until then it publishes nothing.`);
  }
  const latest = remote.versions.findLast(({ version }) => !version.pre);
  if (wrote('-promote.yml') && latest) {
    steps.push(
      `releng decides \`latest\` from published GitHub releases, and a tag without one does not count. If ${latest.name} has none, publish one, or a patch of an older line would become latest.`,
    );
  }
  return steps;
}

/** How to make the first version of a project that has none. */
export function firstVersion({ strategy, lines, versions }: Remote): string | undefined {
  const [lowest] = lines;
  if (versions.length > 0 || !lowest) return undefined;
  return `run the workflow "Create a version" on ${lowest.branch}${strategy.makesFinals(lowest) ? '' : ', with cut ticked'}`;
}
