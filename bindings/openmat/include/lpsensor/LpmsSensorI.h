// One sensor, as LpmsSensorManagerI::addSensor gives it. Any method may be called from any thread.

#ifndef LPMS_SENSOR_I
#define LPMS_SENSOR_I

// Programs rely on getting these from here.
#ifdef _WIN32
#include <windows.h>
#endif
#include <stdio.h>

#include <fstream>
#include <iostream>
#include <string>

#include "ImuData.h"
#include "LpmsDefinitions.h"

typedef void (*LpmsCallback)(ImuData data, const char *deviceId);

// Compiled programs depend on the order of the virtual methods: new ones go last, under new names.
class LpmsSensorI {
public:
    // The manager owns the sensor, so `delete` leaves it alone.
    static void operator delete(void *) {}

    // A SENSOR_CONNECTION_ number.
    virtual int getConnectionStatus() = 0;
    // A SENSOR_STATUS_ number.
    virtual int getSensorStatus() = 0;
    virtual void pause() = 0;
    virtual void run() = 0;
    // False between pause() and run().
    virtual bool isRunning() = 0;
    // Releases the port for good.
    virtual void close() = 0;
    // Whether failures are written to standard error, as they are at first.
    virtual void setVerbose(bool verbose) = 0;

    // The number of queued samples. The queue holds 64, and drops the oldest.
    virtual int hasImuData() = 0;
    // Takes the oldest queued sample, or repeats the newest if none is queued. Never waits.
    virtual ImuData getCurrentData() = 0;
    // Waits for a sample and takes it; false if none came. Zero seconds or less is no limit.
    virtual bool getNextData(ImuData &data, double seconds = 0) = 0;
    // Runs on the sensor's thread for every sample, which is queued as well. NULL removes it.
    virtual void setCallback(LpmsCallback callback) = 0;

    // Parts of the newest sample, in the units of ImuData. The queue is untouched.
    virtual void getQuaternion(float q[4]) = 0;
    virtual void getEulerAngle(float r[3]) = 0;
    virtual void getRotationMatrix(float M[3][3]) = 0;
    virtual void getGyroData(float g[3]) = 0;
    virtual void getAccelerometerData(float a[3]) = 0;
    virtual void getCalibratedSensorData(float g[3], float a[3], float b[3]) = 0;
    // False if the sensor sends no pressure.
    virtual bool getPressure(float *kilopascals) = 0;
    // The time between the two newest samples, in milliseconds.
    virtual float getFps() = 0;

    // False, with nothing written, for a PRM_ number whose value is not known. PRM_CAN_MAPPING
    // writes 16 values.
    virtual bool getConfigurationPrm(int parameter, int *value) = 0;
    // Writes up to 64 bytes, or for PRM_DEVICE_ID the whole id given to addSensor.
    virtual bool getConfigurationPrm(int parameter, char *text) = 0;
    // In Hz; 0 until connected.
    virtual long getStreamFrequency() = 0;
    virtual int getOpenMatId() = 0;
    // Changes the id that this object reports, and the sensor's only at updateParameters().
    virtual void setOpenMatId(int id) = 0;
    // True for this firmware version or a later one.
    virtual bool assertFwVersion(int first, int second, int third) = 0;

    // Commands run in order once the sensor is connected, and a failure goes to standard error.
    // These three always give true, because programs repeat them until they do.
    virtual bool setConfigurationPrm(int parameter, int value) = 0;
    // For the 16 values of PRM_CAN_MAPPING only.
    virtual bool setConfigurationPrm(int parameter, int *values) = 0;
    virtual bool updateParameters() = 0;
    // Writes the settings to the sensor's flash.
    virtual void saveCalibrationData() = 0;
    // The vendor's XML file. Loading gives false if it is known to have failed.
    virtual void saveCalibrationData(const char *path) = 0;
    virtual bool loadCalibrationData(const char *path) = 0;
    // Destroys the factory calibration, after writing a backup whose name goes to standard error.
    virtual void resetToFactorySettings() = 0;
    // Unavailable.
    virtual void hardReset() = 0;
    // Takes an LPMS_OFFSET_MODE_ number.
    virtual void setOrientationOffset(int mode) = 0;
    virtual void resetOrientationOffset() = 0;
    // Keep the sensor still for as long as its status is SENSOR_STATUS_CALIBRATING.
    virtual void startCalibrateGyro() = 0;
    // Turn the sensor every way meanwhile. A good fit is applied, but not saved.
    virtual void startMagCalibration() = 0;
    // Ends it early, and fits what there is.
    virtual void stopMagCalibration() = 0;
    // Unavailable.
    virtual void startResetReference() = 0;
    // Only 0 can be set.
    virtual void setTimestamp(float seconds) = 0;
    // Restarts frameCount as well.
    virtual void resetTimestamp() = 0;
    virtual void armTimestampReset() = 0;
    virtual void startSync() = 0;
    // Sets the sensor's clock to 0.
    virtual void stopSync() = 0;
    // Generation 1 only, after a backup as above. False if the upload is refused.
    virtual bool uploadFirmware(const char *path) = 0;
    virtual bool uploadIap(const char *path) = 0;
    // 0 idle or finished, 1 under way, 2 failed.
    virtual int getUploadProgress(int *percent) = 0;
    // In percent, in volts, and 1 while charging. All are 0 without a battery.
    virtual float getBatteryLevel() = 0;
    virtual float getBatteryVoltage() = 0;
    virtual int getChargingStatus() = 0;

    // Some programs drive the sensor by hand. Its own thread has already done that work.
    void pollData() {}
    void update() {}

    void getDeviceId(char *id) { getConfigurationPrm(PRM_DEVICE_ID, id); }
    // Inline, so that the program and the library need not agree on what a std::string is.
    std::string getDeviceName() { return textOf(PRM_NAME); }
    std::string getFirmwareInfo() { return textOf(PRM_FIRMWARE_TEXT); }

    // The reference manual's spellings.
    void resetOrientation() { resetOrientationOffset(); }
    bool setParameter(int parameter, int value) { return setConfigurationPrm(parameter, value); }

private:
    std::string textOf(int parameter) {
        char text[64] = "";
        getConfigurationPrm(parameter, text);
        return text;
    }
};

#endif
