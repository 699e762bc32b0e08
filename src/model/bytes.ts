/** A `Uint8Array` that `Blob` and `Response` accept, spelled so that every version of TypeScript reads it. */
export type OwnedBytes = ReturnType<Uint8Array['slice']>;
