/* The harness of the C tests. Each test prints one line, "ok NAME" or "FAIL NAME". */

#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <string.h>

#include "lpms.h"

static int test_failed, any_failed;

/* Ends the test if the condition does not hold. */
#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            printf("%s:%d: %s\n  last error: %s\n", __FILE__, __LINE__, #condition,                \
                   lpms_last_error());                                                             \
            test_failed = any_failed = 1;                                                          \
            return;                                                                                \
        }                                                                                          \
    } while (0)

#define OK(call) CHECK((call) == LPMS_OK)
#define FAILS(call, error) CHECK((call) == LPMS_ERROR_##error)
#define SAYS(words) CHECK(strstr(lpms_last_error(), words) != NULL)
#define SAME_TEXT(a, b) CHECK(strcmp(a, b) == 0)

#define RUN(test)                                                                                  \
    do {                                                                                           \
        test_failed = 0;                                                                           \
        test();                                                                                    \
        printf("%s %s\n", test_failed ? "FAIL" : "ok", #test);                                     \
        fflush(stdout);                                                                            \
    } while (0)

#endif
