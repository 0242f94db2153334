/* What the headers promise, for the solver named by -DNAME, with -DMOST its MAX_SOLUTIONS. */

#include <math.h>
#include <minsolve.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define JOIN(name, suffix) minsolve_##name##_##suffix
#define EXPAND(name, suffix) JOIN(name, suffix)
#define OWN(suffix) EXPAND(NAME, suffix)
#define CHECK(claim) ((claim) ? (void)0 : (printf("line %d: %s\n", __LINE__, #claim), exit(1)))

typedef OWN(input) Input;
typedef OWN(solution) Solution;

/* Whether one of the solutions has every entry that the truth gives. */
static int has(const Solution *solutions, size_t count, const Solution *truth) {
    enum { WIDTH = sizeof(Solution) / sizeof(double) };
    double wanted[WIDTH], found[WIDTH];
    memcpy(wanted, truth, sizeof wanted);
    for (size_t i = 0; i < count; i++) {
        int same = 1;
        memcpy(found, &solutions[i], sizeof found);
        for (int k = 0; k < WIDTH; k++)
            same &= isnan(wanted[k]) || fabs(found[k] - wanted[k]) < 1e-5 * (1 + fabs(wanted[k]));
        if (same) return 1;
    }
    return 0;
}

int main(int argc, char **argv) {
    size_t n = argc > 1 ? (size_t)atoi(argv[1]) : 3, count = 99, singly = 0, together = 0;
    Input *inputs = malloc(n * sizeof *inputs);
    Solution *truths = malloc(n * sizeof *truths), *out = malloc((n * MOST + 1) * sizeof *out);
    size_t *offsets = malloc((n + 1) * sizeof *offsets);

    for (size_t i = 0; i < n; i++) {
        CHECK(OWN(sample)(i, &inputs[i], &truths[i]) == MINSOLVE_OK);
        CHECK(OWN(solve)(&inputs[i], out, MOST, &count) == MINSOLVE_OK);
        singly += has(out, count, &truths[i]);
    }
    CHECK(OWN(solve_batch)(inputs, n, out, n * MOST, offsets) == MINSOLVE_OK && offsets[0] == 0);
    for (size_t i = 0; i < n; i++)
        together += has(out + offsets[i], offsets[i + 1] - offsets[i], &truths[i]);
    CHECK(singly + 1 + n / 100 >= n && together + 1 + n / 100 >= n);

    /* A short buffer is filled and not overrun, and the caller learns the size that it needs. */
    size_t total = offsets[n];
    CHECK(total >= 2);
    Solution last = out[total - 2], guard;
    memset(&guard, 0x55, sizeof guard);
    out[total - 2] = out[total - 1] = guard;
    CHECK(OWN(solve_batch)(inputs, n, out, total - 1, offsets) == MINSOLVE_BUFFER_TOO_SMALL);
    CHECK(offsets[n] == total && !memcmp(&out[total - 2], &last, sizeof last));
    CHECK(!memcmp(&out[total - 1], &guard, sizeof guard));
    size_t first = 0;
    while (offsets[first + 1] == 0) first++;
    CHECK(OWN(solve)(&inputs[first], NULL, 0, &count) == MINSOLVE_BUFFER_TOO_SMALL && count > 0);

    CHECK(OWN(solve)(NULL, out, MOST, &count) == MINSOLVE_INVALID_ARGUMENT && count == 0);
    CHECK(OWN(solve)(inputs, NULL, MOST, &count) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(solve)(inputs, out, MOST, NULL) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(solve)((Input *)((char *)inputs + 1), out, MOST, &count) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(solve_batch)(inputs, SIZE_MAX, out, MOST, offsets) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(solve_batch)(inputs, n, out, MOST, NULL) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(solve_batch)(NULL, 0, NULL, 0, offsets) == MINSOLVE_OK && offsets[0] == 0);
    CHECK(OWN(sample)(0, NULL, NULL) == MINSOLVE_INVALID_ARGUMENT);
    CHECK(OWN(sample)(0, inputs, NULL) == MINSOLVE_OK);

    memset(inputs, 0xFF, sizeof *inputs); /* NaN */
    CHECK(OWN(solve)(inputs, out, MOST, &count) == MINSOLVE_OK && count == 0);
    free(inputs), free(truths), free(out), free(offsets);
    return 0;
}
