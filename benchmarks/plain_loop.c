/* Two selective relays, a frame and a symbol at a time, as a paper's own program would do it.
   Prints source symbols per CPU second, and the BER. */
#define _XOPEN_SOURCE 700
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { MEMORY = 4, SLOTS = 54, RANK = 14, RELAYS = 2 };
static const double DOPPLER = 0.05, SNR = 316.227766 / 3, THRESHOLD = 2;
static const double complex POINTS[4] = {1, I, -1, -I};
static double basis[SLOTS][RANK], taps[MEMORY];

static uint64_t random_bits(void) { /* SplitMix64 */
  static uint64_t counter;
  uint64_t z = counter += 0x9e3779b97f4a7c15;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return z ^ z >> 31;
}

static double complex gaussian(void) { /* Marsaglia's polar method */
  for (;;) {
    uint64_t bits = random_bits();
    double x = (int32_t)bits * 0x1p-31, y = (int32_t)(bits >> 32) * 0x1p-31, s = x * x + y * y;
    if (s > 0 && s < 1) return CMPLX(x, y) * sqrt(-log(s) / s);
  }
}

static double covariance(int lag) { return SNR * j0(2 * M_PI * DOPPLER * lag); }

static void prepare(void) {
  double left[SLOTS]; /* a pivoted Cholesky factor of the fading's covariance */
  for (int k = 0; k < SLOTS; k++) left[k] = SNR;
  for (int j = 0; j < RANK; j++) {
    int pivot = 0;
    for (int k = 0; k < SLOTS; k++) pivot = left[k] > left[pivot] ? k : pivot;
    double scale = sqrt(left[pivot]);
    for (int k = 0; k < SLOTS; k++) {
      double rest = covariance(k - pivot);
      for (int i = 0; i < j; i++) rest -= basis[k][i] * basis[pivot][i];
      basis[k][j] = rest / scale;
      left[k] -= basis[k][j] * basis[k][j];
    }
  }
  for (int sweep = 0; sweep < 100000; sweep++) /* Gauss-Seidel for the predictor */
    for (int i = 0; i < MEMORY; i++) {
      double rest = covariance(i + 1) - taps[i];
      for (int j = 0; j < MEMORY; j++) rest -= covariance(i - j) * taps[j];
      taps[i] += rest / (SNR + 1);
    }
}

static void cross(const double complex *sent, double complex *heard) {
  double complex weights[RANK];
  for (int j = 0; j < RANK; j++) weights[j] = gaussian();
  for (int k = 0; k < SLOTS; k++) {
    double complex fading = 0;
    for (int j = 0; j < RANK; j++) fading += basis[k][j] * weights[j];
    heard[k] = fading * sent[k] + gaussian();
  }
}

static void detect(double complex heard[][SLOTS], int branches, int *decided) {
  double complex memory[1 + RELAYS][MEMORY] = {{0}};
  for (int k = 0; k < SLOTS; k++) {
    double complex sum = 0;
    int passed[1 + RELAYS];
    for (int b = 0; b < branches; b++) {
      double complex y = heard[b][k], prediction = 0;
      passed[b] = !b || k < MEMORY || creal(y * conj(y)) > THRESHOLD * THRESHOLD;
      for (int i = 0; i < MEMORY; i++) prediction += taps[i] * memory[b][i];
      if (passed[b]) sum += y * conj(prediction);
    }
    int far = creal(sum) < -cimag(sum), left = creal(sum) < cimag(sum);
    decided[k] = k < MEMORY ? 0 : 2 * far + (far ^ left);
    for (int b = 0; b < branches; b++) {
      if (!passed[b]) continue;
      for (int i = MEMORY - 1; i; i--) memory[b][i] = memory[b][i - 1] * POINTS[decided[k]];
      memory[b][0] = heard[b][k];
    }
  }
}

static void send_right_ones(const int *symbols, const int *data, double complex *sent) {
  for (int k = 0, phase = 0; k < SLOTS; k++)
    sent[k] = symbols[k] == data[k] ? POINTS[phase = (phase + data[k]) % 4] : 0;
}

int main(void) {
  double symbols = 0, errors = 0;
  prepare();
  clock_t began = clock();
  for (int frame = 0; frame < 50000; frame++, symbols += SLOTS - MEMORY) {
    int data[SLOTS], decided[SLOTS];
    double complex source[SLOTS], relayed[SLOTS], heard[1 + RELAYS][SLOTS];
    for (int k = 0; k < SLOTS; k++) data[k] = k < MEMORY ? 0 : random_bits() >> 62;
    send_right_ones(data, data, source);
    cross(source, heard[0]);
    for (int relay = 1; relay <= RELAYS; relay++) {
      cross(source, heard[relay]);
      detect(heard + relay, 1, decided);
      send_right_ones(decided, data, relayed);
      cross(relayed, heard[relay]);
    }
    detect(heard, 1 + RELAYS, decided);
    for (int k = MEMORY; k < SLOTS; k++) {
      int turn = (decided[k] - data[k]) & 3;
      errors += turn == 2 ? 2 : turn != 0;
    }
  }
  printf("%g %g\n", symbols * CLOCKS_PER_SEC / (clock() - began), errors / (2 * symbols));
}
