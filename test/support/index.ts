export { ROOT } from './bundle.ts';
export { runCli } from './cli.ts';
export { type GitHub, startGitHub } from './github/index.ts';
export { listen } from './loopback.ts';
export { REPOSITORY } from './place.ts';
export * from './projects.ts';
export { createRemote, type Remote } from './remote.ts';
export { createSandbox, PERSON, type Sandbox } from './sandbox.ts';
export type { Workspace } from './workspace.ts';
