/* lpms.h as loadlibrary should see it. */

#include <stdint.h>

#define LPMS_NO_CALLBACKS

/* MATLAB would convert a char * in an encoding that varies. Bytes stay UTF-8. */
#define char uint8_t
#include "lpms.h"
#undef char
