import { describe } from 'vitest';
import { testMaxLatency } from '../support/max-latency.js';

describe.each([
  { inputRate: 48000, outputRate: 44100, quality: 'best' },
  { inputRate: 48000, outputRate: 16000, quality: 'high' },
  { inputRate: 24000, outputRate: 48000, quality: 'best' },
  { inputRate: 192000, outputRate: 8000, quality: 'fast' },
  { inputRate: 44101, outputRate: 48000, quality: 'medium', phase: 'minimum' },
  { inputRate: 44100, outputRate: 16000, quality: 'fast', speedRange: [0.5, 2] },
])('%o', testMaxLatency);
