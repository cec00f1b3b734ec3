/* Piecewise monotonic least squares, by trying every cut in O(k n^2), as a command:
 *
 *     cc -O2 -o monotonic examples/candidates/monotonic.c
 *     smoothsayer crosscheck monotonic --command ./monotonic
 *
 * A request holds only names, numbers and flat lists, so strstr and strtod can read it.
 */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 20000 };
static double y[MOST], w[MOST], fitted[MOST], cost[MOST + 1];

/* Reads the number or list after `key`. Returns how many there are, or 0 if it is absent. */
static int numbers(const char *line, const char *key, double *values, int room) {
    char *at = strstr(line, key);
    if (!at) return 0;
    at += strlen(key) + strspn(at + strlen(key), ": ");
    int list = *at == '[', count = 0;
    do {
        double value = strtod(at + list, &at);
        if (count < room) values[count] = value;
        count++;
    } while (list && *at == ',');
    return count;
}

/* Fits sign * y rising on [from, to). cost[i] becomes the least cost of [from, i). */
static void pool(int from, int to, int sign) {
    static double mean[MOST], weight[MOST];
    static int first[MOST];
    int top = -1;
    cost[from] = 0;
    for (int i = from; i < to; i++) {
        top++;
        mean[top] = sign * y[i], weight[top] = w[i], first[top] = i;
        cost[i + 1] = cost[i];
        for (; top > 0 && mean[top - 1] > mean[top]; top--) {
            double step = mean[top] - mean[top - 1];
            double share = weight[top] / (weight[top] + weight[top - 1]);
            cost[i + 1] += share * weight[top - 1] * step * step;
            mean[top - 1] += share * step;
            weight[top - 1] += weight[top];
        }
    }
    for (int i = to - 1; i >= from; i--) {
        if (i < first[top]) top--;
        fitted[i] = sign * mean[top];
    }
}

/* Returns 0 if there is no memory. Piece m ends at i for the price best[m][i].cost. */
static int solve(int n, int k, int sign) {
    struct { double cost; int start; } (*best)[n + 1] = calloc(k + 1, sizeof *best);
    if (!best) return 0;
    for (int m = 0; m <= k; m++)
        for (int i = 1; i <= n; i++) best[m][i].cost = INFINITY;
    for (int start = 0; start < (k > 1 ? n : 1); start++)
        for (int parity = 0; parity < 2; parity++) {
            pool(start, n, parity ? -sign : sign);
            for (int m = parity + 1; m <= k; m += 2)
                for (int i = start; i <= n; i++) {
                    double offer = best[m - 1][start].cost + cost[i];
                    if (offer < best[m][i].cost) best[m][i].cost = offer, best[m][i].start = start;
                }
        }
    for (int m = k, end = n; m > 0; end = best[m--][end].start)
        pool(best[m][end].start, end, m % 2 ? sign : -sign);
    free(best);
    return 1;
}

int main(void) {
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, stdin) > 0) {
        double k = 1;
        int n = numbers(line, "\"y\"", y, MOST);
        numbers(line, "\"k\"", &k, 1);
        if (!numbers(line, "\"weights\"", w, MOST))
            for (int i = 0; i < MOST; i++) w[i] = 1;
        if (strstr(line, "\"x\""))
            puts("{\"unsupported\": \"the rows must be in order, without x\"}");
        else if (n > MOST || (k > 1 && k * n * n > 1e9))
            puts("{\"unsupported\": \"too long for a quadratic recurrence\"}");
        else if (!solve(n, (int)k, strstr(line, "decreasing") ? -1 : 1))
            puts("{\"error\": \"out of memory\"}");
        else {
            for (int i = 0; i < n; i++) printf("%s%.17g", i ? ", " : "{\"fitted\": [", fitted[i]);
            puts("]}");
        }
        fflush(stdout); /* The next case is sent only when this answer has arrived. */
    }
    free(line);
    return 0;
}
