import { hasCode, reworded, V4L2Error } from '../../sys/errors/error.js';

/** Whether an error is one control's own, rather than the whole device's. */
export function isControlFault(error: unknown): error is V4L2Error {
  return error instanceof V4L2Error && !hasCode(error, 'ENODEV', 'EBADF');
}

/** A failure to ask about one control, told as that control's. Any other failure is thrown. */
export function readFault(error: unknown, key: string): V4L2Error {
  if (!isControlFault(error)) throw error;
  const reason =
    error.code === 'EBUSY'
      ? `the device is not ready to report ${key}; try again in a moment`
      : `the device could not report ${key}; its other controls may still work`;
  return reworded(error, { control: key, reason });
}
