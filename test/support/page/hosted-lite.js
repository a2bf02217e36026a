// The lite entry, as a site with a strict Content Security Policy calls it.
import * as lite from 'polyphase-resampler/lite';

export * from 'polyphase-resampler/lite';

const workletUrl = '/lite-worklet.js';

export const openMicrophone = (options) => lite.openMicrophone({ ...options, workletUrl });
export const createPlayerNode = (context, options) => lite.createPlayerNode(context, { ...options, workletUrl });
