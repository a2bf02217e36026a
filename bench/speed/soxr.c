/* Usage: soxr INPUT_RATE OUTPUT_RATE CHANNELS HQ|VHQ FRAMES f32|s16 DFT_BITS
 * Prints the microseconds that libsoxr takes for a call of so many frames, as the median of 15 turns' means, and then the
 * most seconds by which its output trails its input after a call.
 *
 * Samples are laid out as this library takes them: floats are planar, and 16 bits are interleaved, with no dither.
 * DFT_BITS sets `log2_min_dft_size` and `log2_large_dft_size`, from 8 for the least delay to 15. 0 leaves the defaults. */
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_CHANNELS = 2, MAX_FRAMES = 16384, ROOM = 16 * MAX_FRAMES, TURNS = 15, TURN_MICROSECONDS = 2000 };
/* The frames over which the delay is watched. They also warm the caches, and tell how many calls make a turn. */
enum { TRIAL_FRAMES = 512000 };

static float floatsIn[MAX_CHANNELS][MAX_FRAMES], floatsOut[MAX_CHANNELS][ROOM];
static short shortsIn[MAX_CHANNELS * MAX_FRAMES], shortsOut[MAX_CHANNELS * ROOM];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

static int rising(const void *a, const void *b) { return *(const double *)a > *(const double *)b ? 1 : -1; }

static float noise(void) { return rand() / (float)RAND_MAX - 0.5f; }

int main(int count, char **arguments) {
  if (count != 8) return 2;
  const double inputRate = atof(arguments[1]), outputRate = atof(arguments[2]);
  const int channels = atoi(arguments[3]), frames = atoi(arguments[5]), dftBits = atoi(arguments[7]);
  const int isFloat = strcmp(arguments[6], "s16") != 0;
  if (channels > MAX_CHANNELS || frames < 1 || frames > MAX_FRAMES) return 2;

  for (int i = 0; i < MAX_CHANNELS * MAX_FRAMES; i++) {
    floatsIn[i / MAX_FRAMES][i % MAX_FRAMES] = noise();
    shortsIn[i] = 32768 * noise();
  }
  float *planesIn[] = {floatsIn[0], floatsIn[1]}, *planesOut[] = {floatsOut[0], floatsOut[1]};
  void *input = isFloat ? (void *)planesIn : shortsIn, *output = isFloat ? (void *)planesOut : shortsOut;

  const soxr_datatype_t type = isFloat ? SOXR_FLOAT32_S : SOXR_INT16_I;
  soxr_io_spec_t io = soxr_io_spec(type, type);
  io.flags |= SOXR_NO_DITHER;
  soxr_quality_spec_t quality = soxr_quality_spec(strcmp(arguments[4], "VHQ") ? SOXR_HQ : SOXR_VHQ, 0);
  soxr_runtime_spec_t runtime = soxr_runtime_spec(1);
  if (dftBits) runtime.log2_min_dft_size = runtime.log2_large_dft_size = dftBits;
  soxr_t state = soxr_create(inputRate, outputRate, channels, NULL, &io, &quality, &runtime);
  if (!state) return 1;

  const int trialCalls = TRIAL_FRAMES / frames;
  double means[TURNS], delay = 0, outputs = 0, start = now();
  size_t written;
  for (int i = 1; i <= trialCalls; i++) {
    if (soxr_process(state, input, frames, NULL, output, ROOM, &written)) return 1;
    outputs += written;
    const double behind = i * frames / inputRate - outputs / outputRate;
    if (behind > delay) delay = behind;
  }
  const int calls = 1 + TURN_MICROSECONDS * trialCalls / (now() - start);
  for (int turn = 0; turn < TURNS; turn++) {
    start = now();
    for (int i = 0; i < calls; i++) soxr_process(state, input, frames, NULL, output, ROOM, &written);
    means[turn] = (now() - start) / calls;
  }
  qsort(means, TURNS, sizeof *means, rising);
  printf("%f %f\n", means[TURNS / 2], delay);
  return 0;
}
