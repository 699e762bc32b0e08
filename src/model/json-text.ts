/** Many times the largest real description or settings. */
export const MAX_JSON_BYTES = 8 * 1024 * 1024;
/** Parsed, an object or array takes some thirty times the two characters that it needs. */
const MAX_BRACKETS = 1 << 19;

/** JSON starts with an ASCII character, so a zero byte beside it means UTF-16 even without a byte-order mark. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isBigEndian = first === 0xfe || first === 0;
  const encoding = isBigEndian ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new SyntaxError('it is neither UTF-8 nor UTF-16 text; save it as UTF-8');
  }
}

/** Parses a stored file as any editor or shell may have saved it. An error says what is wrong with "it". */
export function parseJson(source: string | ArrayBufferView): unknown {
  const bytes =
    typeof source === 'string'
      ? Buffer.from(source)
      : new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (bytes.length > MAX_JSON_BYTES)
    throw new RangeError(`it is larger than the limit of ${MAX_JSON_BYTES / 2 ** 20} MiB`);
  const json = decodeText(bytes).trimStart();
  if (json === '') throw new SyntaxError('it is empty');
  let brackets = 0;
  for (const char of json) if (char === '[' || char === '{') brackets++;
  if (brackets > MAX_BRACKETS) throw new RangeError(`it has more than ${MAX_BRACKETS} objects and arrays`);
  try {
    return JSON.parse(json);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)$/.exec(message)?.[1];
    const line = position === undefined ? '' : ` (line ${json.slice(0, Number(position)).split('\n').length})`;
    const advice = /^[ \t]*(\/[/*]|#)|,\s*[\]}]/m.test(json)
      ? '; JSON has no comments, and no comma after a last entry'
      : '';
    throw new SyntaxError(`it is not JSON: ${message.replace(/\s+/g, ' ')}${line}${advice}`);
  }
}

/** Comes before any other check of a stored object, since a newer version's fields would only give misleading errors. */
export function checkVersion({ formatVersion }: { formatVersion?: unknown }, newest: number, advice: string): void {
  if (formatVersion === undefined) throw new TypeError(`formatVersion is missing; ${advice}`);
  if (typeof formatVersion === 'number' && formatVersion > newest)
    throw new RangeError(`formatVersion is ${formatVersion}, but this release reads only ${newest}; upgrade v4l2-ffi`);
}
