using System;
using System.Collections.Concurrent;
using System.IO;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;
using Lpms;
using static Check;

internal static class SensorTests
{
    public static void DescribesPausesAndPolls()
    {
        using (Sensor sensor = Sensor.Start("sim:lpms-cu2?motion=level&noise=0", Patience))
        {
            That(sensor.WaitConnected(), "a connection");
            Info info = sensor.Info;
            Equal(("LPMS-CU2", "2.2.2", 2u, 100.0), (info.Model, info.Firmware, info.Generation, info.Rate));
            Equal((true, Basis.Protocol), (info.NegateAcc, info.NegateAccBasis));
            sensor.Pause();
            Equal(State.Paused, sensor.State);
            Equal(Status.None, sensor.GetStatus() & Status.Streaming);
            Near(0, 0, Math.PI / 6, sensor.Poll().euler);
            That(!sensor.Wait(400, TimeSpan.FromTicks(1)), "no more samples");
            sensor.Resume();
            Equal(State.Streaming, sensor.State);
        }
    }

    public static void ReadsIntoAPartOfTheArrayAndIntoRows()
    {
        using (Sensor sensor = Sensor.Open(Replay))
        {
            var samples = new Sample[4];
            Equal(2, sensor.Read(samples, 1, 2, Timeout.InfiniteTimeSpan));
            Equal("0 1 1 0", string.Join(" ", samples.Select(sample => sample.sensor_id)));
            var rows = new double[2, Library.RowWidth];
            Equal(2, sensor.ReadRows(rows, TimeSpan.MaxValue));
            That(rows.Cast<double>().SequenceEqual(
                Library.Load(Walk).Skip(2).Take(2).SelectMany(sample => sample.ToRow())), "rows 2 and 3");
        }
    }

    public static void RefusesBadReadsAndLosesNothing()
    {
        using (Sensor sensor = Sensor.Open(Replay))
        {
            var samples = new Sample[64];
            Fails(ErrorCode.InvalidArgument, () => sensor.Read(null));
            Fails(ErrorCode.InvalidArgument, () => sensor.Read(samples, -1, 1));
            Fails(ErrorCode.InvalidArgument, () => sensor.Read(samples, 1, 64));
            Fails(ErrorCode.InvalidArgument, () => sensor.Read(samples, int.MaxValue, int.MaxValue));
            Fails(ErrorCode.InvalidArgument, () => sensor.Read(samples, TimeSpan.FromSeconds(-2)));
            Fails(ErrorCode.InvalidArgument, () => sensor.ReadRows(new double[2, 0]));
            Equal(0, sensor.Read(new Sample[0]));
            Equal(40, sensor.Read(samples));
            Fails(ErrorCode.EndOfData, () => sensor.Read(samples));
        }
    }

    public static void ReadingAllocatesNothing()
    {
        using (Sensor sensor = Sensor.Open(Replay + "&loop=1"))
        {
            var samples = new Sample[8];
            Action read = () =>
            {
                for (int i = 0; i < 100; i++)
                {
                    That(sensor.Read(samples, Patience) == 8 && sensor.TryGetLatest(out samples[0]), "samples");
                }
            };
            Equal(0L, BytesAllocatedBy(read));
            That(BytesAllocatedBy(() => GC.KeepAlive(sensor.Stats)) > 0, "a meter that sees one small object");
        }
    }

    public static void DisposeWakesABlockedRead()
    {
        Sensor sensor = Sensor.Open("sim:", Patience);
        sensor.Pause();
        Task reader = Task.Run(() => Fails(ErrorCode.Closed, () =>
        {
            while (true)
            {
                sensor.Read(new Sample[1]);
            }
        }));
        Eventually(() => sensor.Stats.Queued == 0, "an empty queue");
        That(!reader.Wait(200), "a blocked read");
        sensor.Dispose();
        That(reader.Wait(Patience), "a woken read");
        sensor.Dispose();
        Fails(ErrorCode.Closed, sensor.Pause);
        Fails(ErrorCode.Closed, () => sensor.SetCallback(sample => { }));
    }

    public static void CallbackGetsEverySampleAcrossCollections()
    {
        var times = new ConcurrentQueue<double>();
        using (Sensor sensor = Sensor.Open(Replay))
        {
            sensor.SetCallback(sample =>
            {
                GC.Collect();
                times.Enqueue(sample.time);
            });
            Eventually(() => times.Count == 40, "40 samples");
            sensor.ClearCallback();
        }
        That(times.SequenceEqual(Library.Load(Walk).Select(sample => sample.time)), "file order");
    }

    public static void CallbackThatThrowsIsRemovedAndTheRestStaysQueued()
    {
        using (Sensor sensor = Sensor.Open(Replay))
        {
            var thrown = new FormatException();
            sensor.SetCallback(sample => throw thrown);
            Eventually(() => sensor.CallbackError == thrown, "the exception");
            Equal(39, sensor.Read(new Sample[64]));
        }
    }

    public static void CallbackMayDisposeItsSensor()
    {
        Sensor sensor = Sensor.Open(Replay);
        var disposed = new ManualResetEventSlim();
        sensor.SetCallback(sample =>
        {
            sensor.Dispose();
            disposed.Set();
        });
        That(disposed.Wait(Patience), "Dispose to return");
        Fails(ErrorCode.Closed, sensor.Pause);
    }

#if !NET
    public static void UnloadingADomainClosesItsSensors()
    {
        Eventually(() => !LibraryHasThreads(), "no sensor from another test");
        AppDomain domain = AppDomain.CreateDomain("scripts");
        domain.DoCallBack(() =>
        {
            Library.SetLogCallback(LogLevel.Trace, (level, message) => { });
            Sensor.Open("sim:", Patience).SetCallback(sample => { });
            AppDomain.CurrentDomain.SetData("without a callback", Sensor.Open("sim:", Patience));
        });
        That(LibraryHasThreads(), "open sensors");
        AppDomain.Unload(domain);
        Eventually(() => !LibraryHasThreads(), "closed sensors");
        // This logs, and would crash if the log still led into the unloaded domain.
        Sensor.Open("sim:", Patience).Dispose();
    }
#endif

    internal static bool LibraryHasThreads() => Directory.GetDirectories("/proc/self/task").Any(task =>
    {
        try
        {
            return File.ReadAllText(task + "/comm").StartsWith("lpms", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false; // It ended after it was listed.
        }
    });

    private static long BytesAllocatedBy(Action action)
    {
        action(); // The first run compiles it.
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
