using System.Threading;
using Lpms;

/// <summary>Ends while a group is being recorded, and two threads that have called managed code still run.</summary>
internal static class Forgetful
{
    private static void Main(string[] args)
    {
        var called = new ManualResetEventSlim();
        Library.SetLogCallback(LogLevel.Trace, (level, message) => { });
        Sensor.Open("sim:").SetCallback(sample => called.Set());
        called.Wait();
        SensorGroup group = SensorGroup.Open(new[] { "sim:", "sim:" });
        group.Record(args[0]);
        group.Read(50, new Sample[25, 2]);
    }
}
