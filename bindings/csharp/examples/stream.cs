// stream [ADDRESS]: prints roll, pitch and yaw in degrees for 100 samples.
using System;
using Lpms;

internal static class StreamExample
{
    private const double Degrees = 180 / Math.PI;

    private static int Main(string[] args)
    {
        try
        {
            using (Sensor sensor = Sensor.Open(args.Length > 0 ? args[0] : "sim:"))
            {
                Console.WriteLine($"{sensor.Info.Model} at {sensor.Info.Rate} Hz");
                var samples = new Sample[1];
                for (int shown = 0; shown < 100; shown++)
                {
                    sensor.Read(samples);
                    Vec3 angles = samples[0].euler;
                    Console.WriteLine(
                        $"roll {angles.x * Degrees,7:F2}  pitch {angles.y * Degrees,7:F2}  yaw {angles.z * Degrees,7:F2}");
                }
                Console.WriteLine($"{sensor.Stats.Lost} lost");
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
