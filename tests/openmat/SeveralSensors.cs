// Uses the wrapper for several sensors as a Unity script would: with P/Invoke's defaults, and with
// its own idea of the result's layout.

using System;
using System.Runtime.InteropServices;
using System.Threading;

static class SeveralSensors
{
    const string Library = "LpSensorCWrapper";
    const int Connected = 1, Failed = 3, DeviceB2 = 5;

    [StructLayout(LayoutKind.Explicit, Size = 232)]
    struct SensorData
    {
        [FieldOffset(12)] public float az;
        [FieldOffset(60)] public float rz;
        [FieldOffset(64)] public float qw;
        [FieldOffset(76)] public float qz;
        [FieldOffset(192)] public int frameCount;
        [FieldOffset(224)] public double timeStamp;
    }

    [DllImport(Library)] static extern void initSensorManager();
    [DllImport(Library)] static extern void deinitSensorManager();
    [DllImport(Library)] static extern void connectToLpms(int type, string id);
    [DllImport(Library)] static extern int getConnectionStatus(string id);
    [DllImport(Library)] static extern IntPtr getSensorData(string id);
    [DllImport(Library)] static extern void setOrientationOffset(string id, int mode);
    [DllImport(Library)] static extern void disconnectLpms(string id);

    static SensorData Read(string id) => Marshal.PtrToStructure<SensorData>(getSensorData(id));

    static void Check(bool holds, string what)
    {
        if (!holds) throw new Exception("not so: " + what);
    }

    static void Main(string[] ids)
    {
        Check(Read("unknown").qw == 1, "there is a result before initialisation");
        foreach (string id in ids)
        {
            initSensorManager();
            connectToLpms(DeviceB2, id);
        }
        foreach (string id in ids)
        {
            while (getConnectionStatus(id.ToUpperInvariant()) != Connected) Thread.Sleep(1);
            SensorData d = Read(id);
            Check(Math.Abs(d.qw - 0.9659) < 1e-3 && Math.Abs(d.qz + 0.2588) < 1e-3, "q is world to sensor");
            Check(Math.Abs(d.rz - 30) < 0.01 && Math.Abs(d.az + 1) < 1e-3, "yaw is 30 degrees and up is -1 g");
        }

        // An unpaced replay waits for its reader, so only a reader that skips ahead sees a jump.
        const string replay = "replay:tests/fixtures/walk.csv?speed=0&loop=1";
        connectToLpms(DeviceB2, replay);
        SensorData before, after;
        do
        {
            before = Read(replay);
            Thread.Sleep(10);
            after = Read(replay);
        } while (before.frameCount == 0 || after.frameCount - before.frameCount < 2);
        Check(after.timeStamp > before.timeStamp, "time goes on");

        setOrientationOffset("unknown", 0);
        disconnectLpms(ids[0]);
        Check(getConnectionStatus(ids[0]) == Failed, "a disconnected sensor is unknown");
        Check(getConnectionStatus(ids[1]) == Connected, "the others stay");
        deinitSensorManager();
        deinitSensorManager();
        Check(getConnectionStatus(ids[1]) == Failed && Read(ids[1]).qw == 1, "nothing is left");
    }
}
