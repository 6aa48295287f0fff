#include "limits.h"

int32_t fill(padded *out) {
    if (!out)
        return -1;
    *out = (padded){"hi", 2.5, -7};
    return 0;
}

double scale(double *values, uint8_t count, float factor) {
    for (int i = 0; i < count; i++)
        values[i] *= factor;
    return count;
}

void make(opaque **out) {
    *out = (opaque *)42;
}
int32_t is_made(const opaque *handle) {
    return handle == (opaque *)42;
}
const uint8_t *greeting(void) {
    return (const uint8_t *)"hi";
}

void takes_callback(void (*callback)(void)) {
    callback();
}
