/* A stand-in for PCAN-Basic with one adapter, PCAN_USBBUS1, on a bus at 500 kbit/s.
 *
 * A written frame comes back with the next id, behind an extended and a remote frame. One with id
 * 0x7FF instead comes back as a status message, which lets a test choose the status. */

#include <stdint.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    uint32_t id;
    uint8_t type, len, data[8];
} Message;

/* The receive queue, whose reading end is also the receive event. */
static int queue[2];
static int queued, is_open;

static void enqueue(Message message, uint8_t type) {
    message.type = type;
    queued += write(queue[1], &message, sizeof message) > 0;
}

uint32_t CAN_Initialize(uint16_t channel, uint16_t timing, uint8_t type, uint32_t port,
                        uint16_t irq) {
    if (channel != 0x51)
        return 0x1400;
    if (is_open)
        return 0x4000000;
    if (timing != 0x001C || type || port || irq || pipe(queue))
        return 0x8000;
    is_open = 1;
    queued = 0;
    return 0;
}

uint32_t CAN_Uninitialize(uint16_t channel) {
    if (channel != 0x51 || !is_open)
        return 0x4000000;
    close(queue[0]);
    close(queue[1]);
    is_open = 0;
    return 0;
}

uint32_t CAN_Write(uint16_t channel, Message *message) {
    if (channel != 0x51 || message->type != 0)
        return 0x8000;
    Message answer = *message;
    if (answer.id++ == 0x7FF) {
        enqueue(answer, 0x80);
    } else {
        enqueue(answer, 0x02);
        enqueue(answer, 0x01);
        enqueue(answer, 0x00);
    }
    return 0;
}

uint32_t CAN_Read(uint16_t channel, Message *message, void *timestamp) {
    if (channel != 0x51)
        return 0x1400;
    if (queued == 0)
        return 0x20;
    queued--;
    if (timestamp)
        memset(timestamp, 1, 8);
    return read(queue[0], message, sizeof *message) > 0 ? 0 : 0x10000;
}

uint32_t CAN_GetValue(uint16_t channel, uint8_t parameter, void *buffer, uint32_t length) {
    if (length != 4 || (parameter != 0x03 && parameter != 0x0D))
        return 0x4000;
    *(int32_t *)buffer = parameter == 0x03 ? queue[0] : channel == 0x51;
    return 0;
}
