// load_recording FILE: prints the number of samples, the duration and the losses.
using System;
using System.Linq;
using Lpms;

internal static class LoadRecordingExample
{
    private static int Main(string[] args)
    {
        if (args.Length != 1)
        {
            Console.Error.WriteLine("usage: load_recording FILE");
            return 2;
        }
        try
        {
            Sample[] samples = Library.Load(args[0]);
            double duration = samples.Length == 0 ? 0 : samples.Last().time - samples.First().time;
            Console.WriteLine($"{samples.Length} samples, {duration:F2} s, {samples.Sum(sample => sample.lost)} lost");
            return 0;
        }
        catch (LpmsException error)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }
}
