// record FILE [ADDRESS…]: records a group of sensors while it prints 50 aligned moments.
using System;
using System.Linq;
using Lpms;

internal static class RecordExample
{
    private const double Degrees = 180 / Math.PI;

    private static int Main(string[] args)
    {
        if (args.Length == 0)
        {
            Console.Error.WriteLine("usage: record FILE [ADDRESS...]");
            return 2;
        }
        try
        {
            using (SensorGroup group = SensorGroup.Open(args.Length > 1 ? args.Skip(1) : new[] { "sim:", "sim:" }))
            using (Recorder recorder = group.Record(args[0]))
            {
                var moment = new Sample[1, group.Sensors.Count];
                for (int shown = 0; shown < 50; shown++)
                {
                    group.Read(50, moment);
                    var yaws = moment.Cast<Sample>().Select(sample => $"  yaw {sample.euler.z * Degrees,7:F2}");
                    Console.WriteLine($"{moment[0, 0].host_time:F3}{string.Concat(yaws)}");
                }
                Console.WriteLine($"{recorder.Stop().Samples} samples recorded");
            }
            return 0;
        }
        catch (LpmsException error)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }
}
