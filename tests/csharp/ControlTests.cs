using System;
using System.IO;
using System.Linq;
using Lpms;
using static Check;

internal static class ControlTests
{
    public static void EveryKeyReadsAsItsType()
    {
        dynamic[] keys = typeof(Settings).GetProperties().Select(key => key.GetValue(null)).ToArray();
        That(keys.Select(key => (string)key.Name).SequenceEqual(Library.ListSettings().Select(s => s.Name)), "all keys");
        foreach (SimModel model in Library.SimModels.GroupBy(each => each.Generation).Select(group => group.Last()))
        {
            using (Sensor sensor = Sensor.Open("sim:" + model.Name, Patience))
            {
                var values = sensor.GetMany();
                foreach (dynamic key in keys.Where(key => values.ContainsKey((string)key.Name)))
                {
                    Type promised = key.GetType().GetGenericArguments()[0];
                    object value = sensor.Get(key);
                    Equal(promised, value.GetType());
                }
            }
        }
    }

    public static void KeysAndNamesAgree()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        {
            Equal(Effect.Immediate, sensor.Set(Settings.FilterMode, FilterMode.GyrAccMag));
            Equal("gyr_acc_mag", sensor.Get("filter_mode"));
            sensor.Set("outputs", new[] { "lin_acc", "quat" });
            That(sensor.Get(Settings.Outputs).SequenceEqual(new[] { Output.Quat, Output.LinAcc }), "two outputs");
            Effect effect = sensor.SetMany(new Changes
            {
                { Settings.GyrAutocalibration, false },
                { "hard_iron", new[] { 1, 2, 3 } },
                { Settings.SoftIron, new[,] { { 1, 2, 0 }, { 0, 1, 0 }, { 0, 0, 1.5 } } },
                { Settings.UartBaud, 115200 },
            });
            Equal("after_reboot", effect.Name());
            Equal(false, sensor.Get("gyr_autocalibration"));
            Equal(3, sensor.Get(Settings.HardIron)[2]);
            Equal(2, sensor.Get(Settings.SoftIron)[0, 1]);
            Setting range = sensor.ListSettings().Single(setting => setting.Name == "acc_range");
            Equal(("number", "setting", "g"), (range.Kind.Name(), range.Role.Name(), range.Unit));
            Equal("2 4 8 16", string.Join(" ", range.Allowed));
        }
    }

    public static void BadValuesChangeNothing()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        {
            foreach (object bad in new object[] { null, 7, true, "8\0", DateTime.MinValue, new object[] { 8, "g" } })
            {
                Fails(ErrorCode.InvalidArgument, () => sensor.SetMany(new Changes { { "rate", 50 }, { "acc_range", bad } }));
            }
            Fails(ErrorCode.InvalidArgument, () => sensor.Set(Settings.FilterMode, default(FilterMode)));
            Equal(100, sensor.Get(Settings.Rate));
        }
    }

    public static void OffsetsAndActionsReachTheSensor()
    {
        using (Sensor sensor = Sensor.Open("sim:?motion=level&noise=0", Patience))
        {
            sensor.SetOffset(Offset.Heading);
            Near(0, 0, 0, sensor.Poll().euler);
            sensor.ClearOffset();
            Near(0, 0, Math.PI / 6, sensor.Poll().euler);
            sensor.ResetTime();
            sensor.ArmTrigger();
            sensor.SelfTest(true);
            That(sensor.Get(Settings.Status).Contains(Status.SelfTest), "the self-test's flag");
        }
    }

    public static void AResetIsConfirmedAndCanBeUndone() => InScratch("sim:", (sensor, folder) =>
    {
        string backup = Path.Combine(folder, "größe.toml");
        sensor.Set(Settings.Rate, 50);
        sensor.Save();
        Fails(ErrorCode.NotConfirmed, () => sensor.FactoryReset(backup));
        sensor.FactoryReset(backup, confirm: true);
        sensor.Restore(backup, RestoreOptions.SkipSettings);
        Equal(100, sensor.Get(Settings.Rate));
        sensor.Restore(backup);
        Equal(50, sensor.Get(Settings.Rate));
        Fails(ErrorCode.AlreadyExists, () => sensor.Backup(backup));
        sensor.Backup(backup, overwrite: true);
    });

    public static void AnUploadIsConfirmedAndEnds() => InScratch("sim:lpms-cu", (sensor, folder) =>
    {
        string image = Path.Combine(folder, "iap.bin"), backup = Path.Combine(folder, "before.toml");
        File.WriteAllBytes(image, new byte[] { 0, 0, 1, 0x20, 0x91, 1, 6, 8 }.Concat(new byte[10000]).ToArray());
        Fails(ErrorCode.NotConfirmed, () => sensor.Upload(image, backup, UploadTarget.Bootloader));
        using (Operation upload = sensor.Upload(image, backup, UploadTarget.Bootloader, confirm: true))
        {
            That(upload.Wait() && File.Exists(backup), "success and a backup");
            Equal(("done", 1.0), (upload.Progress.Stage, upload.Progress.Fraction));
        }
    });

    public static void AnOperationCanBeCancelled()
    {
        using (Sensor sensor = Sensor.Open("sim:lpms-cu?motion=still", Patience))
        {
            Operation calibration = sensor.CalibrateGyroBias();
            That(!calibration.Wait(TimeSpan.Zero), "it to run still");
            Fails(ErrorCode.Busy, sensor.Save);
            calibration.Cancel();
            Fails(ErrorCode.Cancelled, () => calibration.Wait());
            calibration.Dispose();
            Fails(ErrorCode.Closed, calibration.Cancel);
        }
    }

    private static void InScratch(string address, Action<Sensor, string> test)
    {
        DirectoryInfo folder = Directory.CreateDirectory(Path.Combine(Path.GetTempPath(), Path.GetRandomFileName()));
        try
        {
            using (Sensor sensor = Sensor.Open(address, Patience))
            {
                test(sensor, folder.FullName);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static void UsesTheLogTheFixesAndAPipe()
    {
        using (Sensor sensor = Sensor.Open("sim:lpms-b2?logged=9", Patience))
        {
            string file = Path.Combine(Path.GetTempPath(), Guid.NewGuid() + ".mcap");
            sensor.DownloadLog(file).Wait();
            Equal(9, Library.Load(file).Length);
            File.Delete(file);
            Fails(ErrorCode.NotConfirmed, () => sensor.EraseLog());
            sensor.SetLogging(true);
            That(sensor.GetLogStatus().Contains("logging"), "a log that runs");
        }
        using (Sensor sensor = Sensor.Open("sim:lpms-ig1p?uptime=9", Patience))
        {
            Equal(35.65, Math.Round(sensor.NextFix(Patience).Latitude, 2));
        }
        using (var pipe = new Pipe())
        using (Sensor.Start(pipe.Address))
        {
            var bytes = new byte[4];
            pipe.Feed(bytes, 4);
            Equal(4, pipe.Take(bytes, Patience));
            Equal("3A-06", BitConverter.ToString(new[] { bytes[0], bytes[3] }));
            pipe.Interrupt();
        }
    }
}
