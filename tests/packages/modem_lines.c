/* Preloaded into Wine: gives a pty the modem lines that it lacks, and tells their state at each
 * write. */

#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int port = -1, lines;

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    int *value = va_arg(arguments, int *);
    va_end(arguments);

    if (request == TIOCMGET)
        *value = lines;
    else if (request == TIOCMSET)
        lines = *value;
    else
        return syscall(SYS_ioctl, descriptor, request, value);
    port = descriptor;
    return 0;
}

ssize_t write(int descriptor, const void *bytes, size_t count) {
    if (descriptor == port && isatty(port))
        dprintf(2, "sent with DTR %d, RTS %d\n", !!(lines & TIOCM_DTR), !!(lines & TIOCM_RTS));
    return syscall(SYS_write, descriptor, bytes, count);
}
