import { execFileSync } from 'node:child_process';
import { measureInGuest, median, type Result } from './result.js';

export async function benchIoctl(): Promise<Result[]> {
  const rounds = await measureInGuest(['test/bench/programs/ioctl.js']);
  const microseconds = (key) => median(rounds.map((round) => round[key])).toFixed(1);
  const ratio = median(rounds.map(({ typed, bare }) => typed / bare));
  return [
    {
      name: 'typed ioctlSync / bare koffi call',
      ratio,
      target: 2,
      detail: `${microseconds('typed')} / ${microseconds('bare')} us`,
    },
  ];
}

export async function benchStart(): Promise<Result[]> {
  // With no environment, since variables such as NODE_EXTRA_CA_CERTS slow both sides and flatter the ratio.
  const time = (source: string): number => {
    const start = performance.now();
    execFileSync(process.execPath, ['--input-type=module', '-e', source], { env: {} });
    return performance.now() - start;
  };
  const rounds = Array.from({ length: 41 }, () => ({
    koffi: time("import 'koffi';"),
    ours: time("import { open } from 'v4l2-ffi'; await open('/dev/null').catch(() => {});"),
  }));
  const milliseconds = (key) => median(rounds.map((round) => round[key])).toFixed(0);
  const ratio = median(rounds.map(({ ours, koffi }) => ours / koffi));
  return [
    {
      name: 'import and one open / loading koffi',
      ratio,
      target: 1.5,
      detail: `${milliseconds('ours')} / ${milliseconds('koffi')} ms`,
    },
  ];
}
