interface DenoGlobal {
  permissions: { querySync(permission: { name: string; variable?: string }): { state: string } };
}

const deno = (globalThis as { Deno?: DenoGlobal }).Deno;

/** Whether this is Deno, and it has not been given a permission. Asking this way never prompts the user. */
export function isDeniedByDeno(name: 'env' | 'ffi', variable?: string): boolean {
  return deno !== undefined && deno.permissions.querySync({ name, variable }).state !== 'granted';
}

/** Whether the environment asks for a path that is otherwise taken only where it is needed. */
export function isForced(path: 'TIME32' | 'NO_VIEWS' | 'THREAD_POLL' | 'NO_LIBYUV' | 'NO_SIMD'): boolean {
  const variable = `V4L2_FFI_${path}`;
  return !isDeniedByDeno('env', variable) && process.env[variable] === '1';
}
