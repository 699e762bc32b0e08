import { start } from '../../support/process.js';

/** Runs the command where no file may pass `blocks` of 512 bytes. */
export const cliWithFileLimit = (blocks, args, options) =>
  start('sh', ['-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', process.execPath, 'dist/cli/main.js', ...args], options)
    .done;
