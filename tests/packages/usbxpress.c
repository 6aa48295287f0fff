/* A mock of Silicon Labs' SiUSBXp.dll with one device, which leads to COM12. It has no function
 * that could change the bridge's memory, and aborts on a call that the real one would punish. */

#include <stdlib.h>
#include <string.h>

#include <windows.h>

#define API __declspec(dllexport) int WINAPI

enum { SUCCESS, INVALID_HANDLE, INVALID_BAUDRATE = 10, DEVICE_NOT_FOUND = 0xFF };

static BOOL has_counted;

static void require(BOOL condition) {
    if (!condition)
        abort();
}

static int status(BOOL is_done) {
    return is_done ? SUCCESS : INVALID_HANDLE;
}

API SI_GetNumDevices(DWORD *count) {
    has_counted = TRUE;
    *count = 1;
    return SUCCESS;
}

API SI_GetProductString(DWORD index, char *text, DWORD which) {
    require(has_counted);
    strncpy(text, which == 0 ? "LPMSCU2000573" : "USBXpress Device", 256);
    return index == 0 ? SUCCESS : DEVICE_NOT_FOUND;
}

API SI_Open(DWORD index, HANDLE *device) {
    require(has_counted && index == 0);
    *device = CreateFileA("\\\\.\\COM12", GENERIC_READ | GENERIC_WRITE, 0, 0, OPEN_EXISTING, 0, 0);
    return status(*device != INVALID_HANDLE_VALUE);
}

API SI_Close(HANDLE device) {
    require(CloseHandle(device));
    return SUCCESS;
}

API SI_SetBaudRate(HANDLE device, DWORD baud) {
    DCB settings = {.DCBlength = sizeof settings, .BaudRate = baud, .fBinary = 1, .ByteSize = 8};
    return SetCommState(device, &settings) ? SUCCESS : INVALID_BAUDRATE;
}

API SI_SetFlowControl(HANDLE device, BYTE cts, BYTE rts, BYTE dtr, BYTE dsr, BYTE dcd, BYTE xon) {
    require(cts == 1 && rts == 2 && !dtr && !dsr && !dcd && !xon);
    return status(device != NULL);
}

API SI_FlushBuffers(HANDLE device, BYTE sent, BYTE received) {
    return status(PurgeComm(device, (sent ? PURGE_TXCLEAR : 0) | (received ? PURGE_RXCLEAR : 0)));
}

API SI_CheckRXQueue(HANDLE device, DWORD *count, DWORD *flags) {
    COMSTAT queues = {0};
    const BOOL is_done = ClearCommError(device, flags, &queues);
    *count = queues.cbInQue;
    *flags = *count ? 2 : 0;
    return status(is_done);
}

API SI_Read(HANDLE device, void *bytes, DWORD wanted, DWORD *count, OVERLAPPED *overlapped) {
    require(wanted > 0 && wanted <= 65536);
    return status(ReadFile(device, bytes, wanted, count, overlapped));
}

API SI_Write(HANDLE device, void *bytes, DWORD length, DWORD *count, OVERLAPPED *overlapped) {
    require(length > 0 && length <= 4096);
    return status(WriteFile(device, bytes, length, count, overlapped));
}
