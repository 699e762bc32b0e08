/** Resolves with a feed's status once it is in that state. */
export function reaches(feed, wanted) {
  return new Promise((resolve) => {
    if (feed.status.state === wanted) return resolve(feed.status);
    const stop = feed.onStatus((status) => {
      if (status.state !== wanted) return;
      stop();
      resolve(status);
    });
  });
}
