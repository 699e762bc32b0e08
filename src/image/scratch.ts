/** Makes a source of working memory that is kept between frames. What it gives is valid until its next call. */
export function scratch(): (size: number) => Uint8Array {
  let memory = new Uint8Array(0);
  return (size) => {
    if (memory.length < size) memory = new Uint8Array(size);
    return memory.subarray(0, size);
  };
}
