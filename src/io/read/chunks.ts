/** Each chunk is valid only until the next one is asked for. */
export type Chunks = AsyncGenerator<Uint8Array, void>;
