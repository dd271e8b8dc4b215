#!/usr/bin/env node
import { createRequire } from 'node:module';
import { runCli } from './index.js';

await runCli(process.argv.slice(2), () => createRequire(import.meta.url)('../package.json').version);
