/* Usage: driver CALLS RESULTS
 *
 * A call is the number of a routine and of its slots, and then for each slot the size of an
 * element, their count, and the elements. RESULTS gets the elements as the routine left them.
 * Both files are little-endian. The generated routines.h defines call().
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "routines.h"

enum { MOST_SLOTS = 128 };

static void swap_if_big_endian(char *data, size_t size, size_t count)
{
    const int one = 1;
    if (*(const char *)&one)
        return;
    for (; count--; data += size)
        for (size_t i = 0; i < size / 2; i++) {
            char byte = data[i];
            data[i] = data[size - 1 - i];
            data[size - 1 - i] = byte;
        }
}

static int get(FILE *file, void *data, size_t size, size_t count)
{
    if (!data || fread(data, size, count, file) != count)
        return 0;
    swap_if_big_endian(data, size, count);
    return 1;
}

int main(int argc, char **argv)
{
    FILE *calls, *results;
    int64_t head[2], shape[MOST_SLOTS][2];
    void *slot[MOST_SLOTS];

    if (argc != 3 || !(calls = fopen(argv[1], "rb")) || !(results = fopen(argv[2], "wb")))
        return 2;
    while (get(calls, head, 8, 2)) {
        if (head[1] > MOST_SLOTS)
            return 2;
        for (int i = 0; i < head[1]; i++) {
            if (!get(calls, shape[i], 8, 2))
                return 2;
            slot[i] = calloc(shape[i][1] + 1, shape[i][0]);
            if (!get(calls, slot[i], shape[i][0], shape[i][1]))
                return 2;
        }
        call(head[0], slot);
        for (int i = 0; i < head[1]; i++) {
            swap_if_big_endian(slot[i], shape[i][0], shape[i][1]);
            fwrite(slot[i], shape[i][0], shape[i][1], results);
            free(slot[i]);
        }
    }
    return fclose(results) != 0;
}
