/*
 * The vendor's two C wrappers, in the units and signs of ImuData.h. Any call may come from any
 * thread. Connecting returns at once, and repeating an initialiser is harmless.
 */

#ifndef LP_SENSOR_C_WRAPPER_H
#define LP_SENSOR_C_WRAPPER_H

#include "ImuData.h"
#include "LpmsDefinitions.h"

#ifndef _WIN32
#define LPWRAPPER_API(result) __attribute__((visibility("default"))) result
#else
#include <windows.h>
#ifdef LpSensorCWrapper_EXPORTS
#define LPWRAPPER_API(result) __declspec(dllexport) result APIENTRY
#else
#define LPWRAPPER_API(result) __declspec(dllimport) result APIENTRY
#endif
#endif

#ifdef __cplusplus
#define LPWRAPPER_OPTIONAL = 0
extern "C" {
#else
#define LPWRAPPER_OPTIONAL
#endif

/* One sensor. Connecting to another closes the first. */
LPWRAPPER_API(void) initializeLpms(void);
LPWRAPPER_API(void) connectToLpmsB(const char *id);
LPWRAPPER_API(void) connectToLpmsCU(const char *id);

/* Writes w, x, y and z of one sample and gives 1, or gives 0 while the sensor is not streaming. */
LPWRAPPER_API(int) getQuaternion(float *q);

/* Parts of the newest sample; 0 while the sensor is not streaming, but 1 for getQuaternionW. */
LPWRAPPER_API(float) getQuaternionW(void);
LPWRAPPER_API(float) getQuaternionX(void);
LPWRAPPER_API(float) getQuaternionY(void);
LPWRAPPER_API(float) getQuaternionZ(void);
LPWRAPPER_API(float) getEulerX(void);
LPWRAPPER_API(float) getEulerY(void);
LPWRAPPER_API(float) getEulerZ(void);
LPWRAPPER_API(float) getGyrX(void);
LPWRAPPER_API(float) getGyrY(void);
LPWRAPPER_API(float) getGyrZ(void);
LPWRAPPER_API(float) getAccX(void);
LPWRAPPER_API(float) getAccY(void);
LPWRAPPER_API(float) getAccZ(void);
LPWRAPPER_API(float) getMagX(void);
LPWRAPPER_API(float) getMagY(void);
LPWRAPPER_API(float) getMagZ(void);
LPWRAPPER_API(float) getLinAccX(void);
LPWRAPPER_API(float) getLinAccY(void);
LPWRAPPER_API(float) getLinAccZ(void);

/* Several sensors, each known by its id in any letter case. */
LPWRAPPER_API(void) initSensorManager(void);
LPWRAPPER_API(void) deinitSensorManager(void);
LPWRAPPER_API(void) setSerialBaudrate(int index);
LPWRAPPER_API(void) connectToLpms(int deviceType, const char *id);
LPWRAPPER_API(void) connectToLpmsB2(const char *id);
LPWRAPPER_API(void) setOrientationOffset(const char *id, int mode);
LPWRAPPER_API(void) resetOrientationOffset(const char *id);
LPWRAPPER_API(void) syncSensors(void);

/* The newest sample, never NULL. The library owns it, and this thread's next call overwrites it. */
LPWRAPPER_API(ImuData *) getSensorData(const char *id);

/* Both wrappers have these. Leave `id` out after initializeLpms, and give it after
 * initSensorManager. */
LPWRAPPER_API(int) getConnectionStatus(const char *id LPWRAPPER_OPTIONAL);
LPWRAPPER_API(int) getSensorStatus(const char *id LPWRAPPER_OPTIONAL);
LPWRAPPER_API(void) disconnectLpms(const char *id LPWRAPPER_OPTIONAL);

#ifdef __cplusplus
}
#else
/* C has no default arguments: an empty `id` leaves +0, a null pointer. */
#define getConnectionStatus(id) getConnectionStatus(id + 0)
#define getSensorStatus(id) getSensorStatus(id + 0)
#define disconnectLpms(id) disconnectLpms(id + 0)
#endif

#endif
