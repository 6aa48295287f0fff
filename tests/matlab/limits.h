/* What loadlibrary takes, then one declaration for each thing that it does not. */

#include <stdint.h>

typedef struct padded {
    char tag[3];
    double value;
    int16_t small;
} padded;
typedef struct opaque opaque;

int32_t fill(padded *out);
double scale(double *values, uint8_t count, float factor);
void make(opaque **out);
int32_t is_made(const opaque *handle);
const uint8_t *greeting(void);
void unexported(void);

typedef struct nested {
    padded inner;
} nested;
typedef struct linked {
    padded *next;
} linked;
typedef struct packed {
    uint32_t flag : 1;
} packed;
typedef struct grid {
    double cells[3][3];
} grid;
typedef union either {
    float real;
    int32_t whole;
} either;
void takes_callback(void (*callback)(void));
void takes_any(int32_t count, ...);
void takes_deep(opaque ***out);
padded gives_struct(void);
