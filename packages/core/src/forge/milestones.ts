import type { Fact } from '../model/report.ts';
import { count } from '../model/text.ts';
import type { Api } from './api.ts';

/** Closes the open milestone that has one of `titles`, if there is one. */
export async function closeMilestone({ octokit, at, host }: Api, titles: string[]): Promise<Fact | undefined> {
  const milestones = await octokit.paginate('GET /repos/{owner}/{repo}/milestones', {
    ...at,
    state: 'open',
    per_page: 100,
  });
  const milestone = milestones.find(({ title }) => titles.includes(title.trim()));
  if (!milestone) return undefined;
  if (milestone.open_issues > 0) {
    host.log.warn({
      message: `The milestone ${milestone.title} still has ${count(milestone.open_issues, 'open item')}.`,
      remedy: `Move them to a later milestone: ${milestone.html_url}`,
    });
  }
  await octokit.request('PATCH /repos/{owner}/{repo}/milestones/{milestone_number}', {
    ...at,
    milestone_number: milestone.number,
    state: 'closed',
  });
  return { text: `Closed the milestone ${milestone.title}`, url: milestone.html_url };
}
