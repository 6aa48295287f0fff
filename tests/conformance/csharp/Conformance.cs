using System;
using System.IO;
using System.Linq;
using Lpms;

internal static class Conformance
{
    private static readonly byte[] Frame =
    {
        0x3A, 0x01, 0x00, 0x09, 0x00, 0x08, 0x00, 0xE8, 0x03, 0x00, 0x00, 0x00, 0x00, 0xC8, 0x41, 0x06, 0x02, 0x0D, 0x0A,
    };

    private static void Main(string[] args)
    {
        string file = args[0];
        var samples = new Sample[16];
        using (Sensor replay = Sensor.Open($"replay:{file}?speed=0"))
        {
            Info info = replay.Info;
            Console.WriteLine($"info {info.Generation} {info.SensorId} {(uint)info.Fields} {info.Rate:F0}");
            PrintError("end_of_data", () =>
            {
                while (true)
                {
                    PrintRows("replay", samples.Take(replay.Read(samples)).ToArray());
                }
            });
            Console.WriteLine($"stats {replay.Stats.Received} {replay.Stats.Lost}");
        }

        Sensor looping = Sensor.Open($"replay:{file}?loop=1");
        PrintError("poll_replay", () => looping.Poll());
        looping.Dispose();
        PrintError("closed", () => looping.Read(samples));

        PrintRows("load", Library.Load(file));
        PrintRows("decode", Library.Decode(Frame, 3, 65536));
        PrintError("bad_generation", () => Library.Decode(Frame, 4, 65536));
        PrintError("bad_address", () => Sensor.Open("nonsense:"));
        PrintError("missing_file", () => Library.Load(file + ".missing"));
        using (Sensor sim = Sensor.Open("sim:"))
        {
            Console.WriteLine($"sim {sim.Info.Generation} {sim.Info.Model} {sim.Info.Firmware}");
            Control(sim, file);
            Console.WriteLine($"event {(int)sim.NextEvent().Kind}");
        }
        AlignAndConvert(file);
        FuseAndFit();
        Links();
    }

    private static void Links()
    {
        PrintRows("decode", Library.Decode(File.ReadAllBytes("tests/fixtures/ascii.txt")));
        PrintRows("decode", Library.Decode(File.ReadAllBytes("tests/fixtures/sequential.log"), 1, 0, "mode=sequential&id=1"));
        Port port = Library.Scan("sim:lpms-cu2?link=can", timeout: TimeSpan.FromSeconds(2))[0];
        Console.WriteLine($"scan {port.Address}");
        PrintError("bad_place", () => Library.Scan("nonsense:"));
        using (Sensor sensor = Sensor.Open(port.Address + "&generation=2"))
        {
            Console.WriteLine($"can {sensor.Info.Generation}");
            Console.WriteLine($"dbc {sensor.Dbc().Length} {Library.Dbc("mode=canopen&generation=1").Length}");
        }
    }

    private static void FuseAndFit()
    {
        Vec3d gyr = new Vec3d(0, 0, 0.5), acc = new Vec3d(0, 3, 9), mag = new Vec3d(20, 0, -40);
        Func<Vec3d, Vec3d[]> rows = row => Enumerable.Repeat(row, 30).ToArray();
        PrintEstimate("fuse", Library.Fuse(rows(gyr), rows(acc), rows(mag), 100).Last());
        using (var filter = new Filter(new FilterOptions { Mode = FusionMode.GyrAcc }))
        {
            Estimate[] estimates = Enumerable.Range(0, 30).Select(i => filter.Update(i / 100.0, gyr, acc, mag)).ToArray();
            PrintEstimate("filter", estimates.Last());
        }
        Vec3d[] still = Enumerable.Range(0, 500).Select(i => new Vec3d(0.125 + i % 2 / 256.0, -0.125, 0.0625)).ToArray();
        Console.WriteLine($"fit {string.Join(" ", Library.FitGyroBias(still).Offset.Select(Bits))}");
        PrintError("bad_fit", () => Library.FitMagnetometer(still));
    }

    private static void PrintEstimate(string label, Estimate e)
    {
        double[] row =
        {
            e.quat.w, e.quat.x, e.quat.y, e.quat.z, e.euler.x, e.euler.y, e.euler.z, e.lin_acc.x, e.lin_acc.y, e.lin_acc.z,
            e.bias.x, e.bias.y, e.bias.z, e.uncertainty, e.at_rest ? 1 : 0, e.mag_disturbed ? 1 : 0,
        };
        Console.WriteLine($"{label} {string.Join(" ", row.Select(Bits))}");
    }

    private static void AlignAndConvert(string file)
    {
        using (SensorGroup group = SensorGroup.Open(Enumerable.Repeat($"replay:{file}?speed=0", 2)))
        {
            var moments = new Sample[3, 2];
            group.Read(40, moments);
            PrintRows("aligned", moments.Cast<Sample>().ToArray());
        }
        using (SensorGroup group = SensorGroup.Open(Enumerable.Repeat($"replay:{file}?speed=0&queue=600", 2)))
        using (Subscription both = group.Subscribe())
        {
            var merged = new Sample[20000];
            int count = both.Read(merged);
            Console.WriteLine($"subscribed {count} {merged.Sum(each => each.source)} {both.Lost} {both.Queued}");
            Subscription one = group.Sensors[0].Subscribe();
            Console.Write($"flushed {one.Queued}");
            one.Flush();
            group.Sensors[0].Flush();
            Console.Write($" {one.Queued} {group.Sensors[0].Stats.Queued}");
            group.Flush();
            Console.WriteLine($" {group.Sensors[1].Stats.Queued}");
        }
        string target = Path.Combine(Environment.GetEnvironmentVariable("LPMS_SCRATCH"), "conformance.csv");
        Console.WriteLine($"convert {Library.Convert(file, target, overwrite: true)}");
        PrintError("no_overwrite", () => Library.Convert(file, target));
        Timing timing = Library.MeasureTiming(file)[0];
        Console.WriteLine($"timing {timing.Samples} {timing.Lost} {timing.Gaps.Count}");
    }

    private static void Control(Sensor sim, string file)
    {
        Console.WriteLine($"settings {sim.ListSettings().Count}");
        Console.WriteLine($"set {(int)sim.Set(Settings.Rate, 200)} {sim.Get(Settings.Rate):F0}");
        Effect effect = sim.SetMany(new Changes
        {
            { Settings.Outputs, new[] { Output.Acc, Output.Quat } },
            { Settings.UartBaud, 115200 },
        });
        Console.WriteLine($"set_many {(int)effect} {string.Join(",", (string[])sim.Get("outputs"))}");
        sim.Set(Settings.SoftIron, new[,] { { 1, 2, 0 }, { 0, 1, 0 }, { 0, 0, 1.5 } });
        Console.WriteLine($"matrix {string.Join(" ", sim.Get(Settings.SoftIron).Cast<double>().Select(Bits))}");
        PrintError("bad_name", () => sim.Get("rat"));
        PrintError("bad_value", () => sim.Set(Settings.Rate, 7));
        PrintError("unsupported", () => sim.Get(Settings.AngleUnit));
        PrintError("unconfirmed", () => sim.FactoryReset(file + ".toml"));
        PrintError("exists", () => sim.Backup(file));
        using (Operation calibration = sim.CalibrateGyroBias())
        {
            calibration.Cancel();
            PrintError("cancelled", () => calibration.Wait());
        }
    }

    private static void PrintRows(string label, Sample[] samples)
    {
        foreach (Sample sample in samples)
        {
            Console.WriteLine($"{label} {string.Join(" ", sample.ToRow().Select(Bits))}");
        }
    }

    private static string Bits(double number) =>
        double.IsNaN(number) ? "nan" : BitConverter.DoubleToInt64Bits(number).ToString("x16");

    private static void PrintError(string label, Action call)
    {
        int code = 0;
        try
        {
            call();
        }
        catch (LpmsException error)
        {
            code = (int)error.Code;
        }
        Console.WriteLine($"error {label} {code}");
    }
}
