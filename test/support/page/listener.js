// The page's half of a scripted conversation: it says how far the replies have got, judging only by the recording.
import { contexts, mark, pass, played, take } from '/observer.js';

/** Resolves to the speakers' recording, once the last reply, which is the only loud one, has had time to play. */
export async function listen() {
  const markAt = async (seconds, step) => {
    await played(seconds);
    mark(step);
    await pass(contexts.at(-1), 0.5);
    mark(`well after ${step}`);
  };
  void markAt(0.49, 'the first reply');
  void markAt(0.5 + 1.24, 'the time to cut');
  // By then its last chunk has come.
  await played(0.22, 0.7);
  await pass(contexts.at(-1), 0.18);
  return take();
}
