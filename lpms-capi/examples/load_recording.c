/* load_recording FILE: prints a recording's length and losses. */

#include <inttypes.h>
#include <stdio.h>

#include <lpms.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: load_recording FILE\n");
        return 2;
    }
    lpms_sample_array *array;
    if (lpms_load(argv[1], &array) != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        return 1;
    }

    lpms_sample sample;
    uint32_t count = 0, copied;
    uint64_t lost = 0;
    double start = 0, end = 0;
    while (lpms_sample_array_copy(array, count, &sample, 1, &copied) == LPMS_OK && copied) {
        if (count++ == 0) {
            start = sample.time;
        }
        end = sample.time;
        lost += sample.lost;
    }
    printf("%" PRIu32 " samples, %.2f s, %" PRIu64 " lost\n", count, end - start, lost);
    lpms_sample_array_free(array);
    return 0;
}
