import type { Contents } from '../../destination.js';

/** A container is a run of parts that state their lengths. */
export interface FilePart {
  /** Of the header alone, for a part whose own parts are to be walked: its length is not known until the clip ends. */
  readonly length: number;
  /** Whether it says what follows, and so must not be the last. */
  readonly isPreface?: boolean;
  /** Whether `take` needs all of its bytes, and not only its header. */
  readonly isNeeded?: boolean;
}

/** Counts what one kind of container holds, part by part. */
export interface ContainerParser {
  partAt(header: Buffer): FilePart;
  /** Called for each whole part, in order. A preface may be given again. */
  take(part: Buffer): void;
  /** `period` is how long the last frame lasts, where the file does not say. */
  contents(period: number): Contents;
}
