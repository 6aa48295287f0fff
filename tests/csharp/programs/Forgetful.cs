using System.Threading;
using Lpms;

/// <summary>Ends while two of the library's threads that have called managed code still run.</summary>
internal static class Forgetful
{
    private static void Main()
    {
        var called = new ManualResetEventSlim();
        Library.SetLogCallback(LogLevel.Trace, (level, message) => { });
        Sensor.Open("sim:").SetCallback(sample => called.Set());
        called.Wait();
    }
}
