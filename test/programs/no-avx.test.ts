import assert from 'node:assert/strict';
import { it } from 'node:test';
import { start } from '../support/process.js';

// V8 has other code for processors without AVX, such as many Celerons, in each of its two compilers.
for (const compiler of ['--liftoff-only', '--no-liftoff']) {
  it(`the vector kernels match the reference without AVX, with ${compiler}`, async () => {
    const flags = ['--no-enable-avx', compiler, '--import', 'tsx', '--test-reporter=tap'];
    const options = { env: { NODE_TEST_CONTEXT: undefined } };
    const { status, stdout } = await start(process.execPath, [...flags, 'test/device/vector.test.ts'], options).done;
    assert.deepEqual([status, /^# pass [1-9]/m.test(stdout)], [0, true], stdout);
  });
}
