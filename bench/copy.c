/* The machine's limit: the time to copy n doubles between vectors that are already in use. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

void copy_seconds(const int *n, double *seconds);

void copy_seconds(const int *n, double *seconds) {
  const size_t bytes = (size_t)*n * sizeof(double);
  const int copies = 300000000 / *n;
  char *memory = malloc(2 * bytes);
  if (!memory) return;
  memset(memory, 1, 2 * bytes);
  /* Through a volatile pointer, so that the compiler cannot drop the copies. */
  void *(*volatile copy)(void *, const void *, size_t) = memcpy;
  const clock_t began = clock();
  for (int k = 0; k < copies; k++) copy(memory + bytes, memory, bytes);
  *seconds = (double)(clock() - began) / CLOCKS_PER_SEC / copies;
  free(memory);
}
