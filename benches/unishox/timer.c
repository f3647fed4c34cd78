/* Times the reference library from C, so that no Python call is counted. */
#include <time.h>

typedef int (*coder)(const char *in, int len, char *out);

/* The nanoseconds that `run` takes on all of `inputs`. */
long long time_all(coder run, const char **inputs, const int *lens, int count) {
    static char out[1 << 20];
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int i = 0; i < count; i++) run(inputs[i], lens[i], out);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (end.tv_sec - start.tv_sec) * 1000000000LL + end.tv_nsec - start.tv_nsec;
}
