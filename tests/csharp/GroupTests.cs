using System;
using System.IO;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;
using Lpms;
using static Check;

internal static class GroupTests
{
    private static readonly string[] Sims = { "sim:lpms-cu2", "sim:lpms-cu3" };

    public static void EventsComeInOrder()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        {
            Equal("connected", sensor.NextEvent().Kind.Name());
            sensor.Pause();
            Equal(EventKind.Paused, sensor.NextEvent(Patience).Kind);
            Equal(null, sensor.NextEvent(TimeSpan.Zero));
        }
    }

    public static void ReadsMomentsBySensors()
    {
        using (SensorGroup group = SensorGroup.Open(new[] { Replay, Replay }))
        {
            Sample[] whole = Library.Load(Walk);
            var moments = new Sample[2, 2];
            Equal(2, group.Read(50, moments));
            Near(whole[2].acc.x, whole[2].acc.y, whole[2].acc.z, moments[1, 0].acc);
            Equal(moments[1, 0].acc, moments[1, 1].acc);
            var rows = new double[100, 2, 1];
            That(group.ReadRows(50, rows) < 100, "a short read at the end");
            Equal((0.04, 0.04), (Math.Round(rows[0, 0, 0], 6), Math.Round(rows[0, 1, 0], 6)));
            Fails(ErrorCode.EndOfData, () => group.Read(50, moments));
        }
    }

    public static void SetsClocksAndGoesOnWithoutAClosedSensor()
    {
        using (SensorGroup group = SensorGroup.Start(Sims, Patience))
        {
            That(group.WaitConnected(), "connections");
            Equal(3u, group.Sensors[1].Info.Generation);
            group.ResetTime();
            group.SyncTime();
            group.Sensors[0].Dispose();
            That(Fails(ErrorCode.Closed, group.ResetTime).Message.Contains("sensor 0"), "the place");
            Eventually(() => group.WaitAny() == 1, "the other sensor");
        }
    }

    public static void RefusesBadGroups()
    {
        Fails(ErrorCode.InvalidArgument, () => SensorGroup.Open(null));
        Fails(ErrorCode.InvalidArgument, () => SensorGroup.Open(new string[0]));
        Fails(ErrorCode.InvalidArgument, () => SensorGroup.Open(new[] { "sim:\nsim:" }));
        Fails(ErrorCode.InvalidArgument, () => new SensorGroup(new Sensor[1]));
        using (SensorGroup group = SensorGroup.Open(new[] { Replay, Replay }))
        {
            Fails(ErrorCode.InvalidArgument, () => group.Read(50, null));
            Fails(ErrorCode.InvalidArgument, () => group.Read(50, new Sample[2, 3]));
            Fails(ErrorCode.InvalidArgument, () => group.Read(double.NaN, new Sample[1, 2]));
        }
    }

    public static void LeavesBorrowedSensorsOpen()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        {
            new SensorGroup(new[] { sensor }, leaveOpen: true).Dispose();
            Equal(State.Streaming, sensor.State);
            new SensorGroup(new[] { sensor }).Dispose();
            Fails(ErrorCode.Closed, () => sensor.Poll());
        }
    }

    public static void DisposingWakesAReadAndEndsEveryThread()
    {
        SensorGroup group = SensorGroup.Open(Sims, Patience);
        group.Sensors[0].SetCallback(sample => { });
        Recorder recorder = group.Record(Scratch("threads.csv"));
        Task reading = Task.Run(() => Fails(ErrorCode.Closed, () =>
        {
            while (true)
            {
                group.Read(1, new Sample[1000, 2]);
            }
        }));
        group.Dispose();
        group.Dispose();
        recorder.Dispose();
        That(reading.Wait(Patience), "the read to end");
        Eventually(() => !SensorTests.LibraryHasThreads(), "no threads");
    }

    public static void RecordsWithoutOverwriting()
    {
        string path = Scratch("記録.csv");
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        using (Recorder recorder = sensor.Record(path))
        {
            Eventually(() => recorder.Status.Samples > 0, "samples in the file");
            long count = recorder.Stop().Samples;
            Fails(ErrorCode.AlreadyExists, () => sensor.Record(path));
            Equal((count, count), (Library.Load(path).LongLength, recorder.Stop().Samples));
            sensor.Record(path, overwrite: true).Dispose();
        }
    }

#if !NET
    public static void UnloadingADomainEndsItsGroupsAndRecorders()
    {
        AppDomain domain = AppDomain.CreateDomain("scripts");
        domain.DoCallBack(RecordAndForget);
        AppDomain.Unload(domain);
        Eventually(() => !SensorTests.LibraryHasThreads(), "no threads");
        That(Library.Load(Scratch("domain.csv")).Length > 0, "a recording");
    }
#endif

    public static void ATrialBecomesATable()
    {
        string trial = Scratch("trial.mcap"), table = Scratch("table.csv");
        string[] names = { "thigh", "shank", "foot" }, mounts = { "90,0,0", "0,0,-120", "180,30,0" };
        var addresses = names.Zip(mounts, (name, mount) => $"sim:?motion=level&placed={mount}&mount={mount}&name={name}");
        using (SensorGroup group = SensorGroup.Open(addresses, Patience))
        using (Recorder recorder = group.Record(trial + "?meta.subject=07", overwrite: true))
        {
            Equal(-120f, group["shank"].Info.Mount[2]);
            group.Flush();
            group.Read(20, new Sample[10, 3]);
            recorder.Mark("heel strike");
        }
        Sample[] samples = Library.Load(trial);
        Sample[,] moments = Library.Resample(samples, 50);
        for (int place = 0; place < 3; place++)
        {
            Near(0, 0, Math.PI / 6, moments[1, place].euler);
        }
        Equal(SampleFlags.None, moments[1, 0].flags);
        Equal(Fields.None, Library.Resample(samples, new[] { moments[1, 0].host_time, 0 })[1, 2].fields);
        Equal(samples.LongLength, Library.Save(samples, $"{table}?layout=si&like={trial}", overwrite: true));
        That(Library.Describe(table).Contains("heel strike"), "the marker");
        That(Library.Check(trial).Contains("\"heading\":\"north\""), "a check");
        Fails(ErrorCode.BadMeasurement, () => Library.MeasureNoise(trial));
    }

    public static void PublishesAndRecentres()
    {
        using (Sensor sensor = Sensor.Open("sim:?motion=level&noise=0"))
        {
            Publisher publisher = sensor.Publish("osc:127.0.0.1:9");
            publisher.Mark("go");
            sensor.Recentre();
            sensor.Flush();
            var samples = new Sample[3];
            sensor.Read(samples);
            Near(0, 0, 0, samples[2].euler);
            That(publisher.Status.Samples > 0, "some samples");
            publisher.Dispose();
            Fails(ErrorCode.Closed, () => publisher.Mark("late"));
        }
    }

    public static void ConvertsAndMeasuresTiming()
    {
        string path = Scratch("converted.csv");
        Equal(40L, Library.Convert(Walk, path));
        Fails(ErrorCode.AlreadyExists, () => Library.Convert(Walk, path));
        Timing timing = Library.MeasureTiming(path).Single();
        Equal((40L, 3L, 3u), (timing.Samples, timing.Lost, timing.Gaps.Single().Lost));
        Fails(ErrorCode.InvalidArgument, () => Library.MeasureTiming("sim:", Timeout.InfiniteTimeSpan));
    }

    private static void RecordAndForget()
    {
        Recorder recorder = SensorGroup.Open(Sims, Patience).Record(Scratch("domain.csv"));
        Eventually(() => recorder.Status.Samples > 0, "samples in the file");
    }

    private static string Scratch(string name) => Path.Combine(AppDomain.CurrentDomain.BaseDirectory, name);
}
