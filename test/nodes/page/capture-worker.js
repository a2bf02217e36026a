import { connectCapture } from 'polyphase-resampler';
import { samplesOf } from '../../support/page/bench.js';

// Reads a capture and reports its frames, or its error. A second message ends the capture.
self.onmessage = async ({ data }) => {
  const capture = await connectCapture(data);
  self.onmessage = () => capture.end();
  self.postMessage('ready');
  self.postMessage(await samplesOf(capture).then(({ length }) => length, String));
};
