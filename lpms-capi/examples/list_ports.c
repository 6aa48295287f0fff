/* list_ports: prints each serial port with its USB identity, and opens none. */

#include <inttypes.h>
#include <stdio.h>

#include <lpms.h>

int main(void) {
    lpms_port_list *list;
    if (lpms_list(0, &list) != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        return 1;
    }
    lpms_port port;
    uint32_t count;
    lpms_port_list_count(list, &count);
    for (uint32_t i = 0; i < count && lpms_port_list_get(list, i, &port) == LPMS_OK; i++) {
        printf("%s  %04" PRIx32 ":%04" PRIx32 "  %s  %s\n", port.address, port.vendor_id,
               port.product_id, port.serial_number, lpms_likelihood_name(port.likelihood));
    }
    printf("%" PRIu32 " ports\n", count);
    lpms_port_list_free(list);
    return 0;
}
