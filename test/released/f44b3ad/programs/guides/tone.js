// tone.js
import { createPlayerNode } from 'polyphase-resampler/standardized';
import * as Tone from 'tone';

/** Call `dispose()` on both when you have done with them. */
export async function createQuietVoice() {
  const player = await createPlayerNode(Tone.getContext().rawContext, { inputRate: 24000 });
  const volume = new Tone.Volume(-12).toDestination();
  Tone.connect(player, volume);
  return { player, volume };
}
