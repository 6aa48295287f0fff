using System;
using System.Collections.Concurrent;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;
using Lpms;
using static Check;

internal static class AsyncTests
{
    public static void AStreamGivesEverySampleAndEnds()
    {
        using (Sensor sensor = Sensor.OpenAsync(Replay).Result)
        {
            SampleStream stream = sensor.ReadAllAsync().GetAsyncEnumerator();
            foreach (Sample expected in Library.Load(Walk))
            {
                That(stream.MoveNextAsync().Result, "another sample");
                Equal(expected.time, stream.Current.time);
            }
            That(!stream.MoveNextAsync().Result, "the end");
        }
    }

    public static void CancellingKeepsWhatWasReadAndThrowsOnlyWithNothing()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        using (var source = new CancellationTokenSource())
        {
            var samples = new Sample[100000];
            sensor.Wait(3, Patience);
            sensor.Pause();
            long queued = sensor.Stats.Queued;
            Task<int> some = sensor.ReadAsync(samples, null, source.Token);
            Task<int> none = sensor.ReadAsync(new Sample[1], null, source.Token);
            That(!some.IsCompleted && !none.IsCompleted, "two waits");
            source.Cancel();
            Equal(queued, some.Result);
            Eventually(() => none.IsCanceled, "a cancelled task");
            Equal(0, sensor.ReadAsync(samples, TimeSpan.FromMilliseconds(70)).Result);
        }
    }

    public static void AGroupAndASubscriptionAreFilledInParts()
    {
        using (SensorGroup group = SensorGroup.Open(new[] { "sim:", "sim:" }, Patience))
        using (Subscription subscription = group.Sensors[0].Subscribe())
        {
            var moments = new Sample[20, 2];
            var samples = new Sample[20];
            Task<int> reading = subscription.ReadAsync(samples);
            Equal((20, 20), (group.ReadAsync(100, moments).Result, reading.Result));
            That(Math.Abs(moments[19, 1].host_time - moments[0, 0].host_time - 0.19) < 1e-4, "20 moments in a row");
            That(samples.Zip(samples.Skip(1), (a, b) => a.time < b.time).All(rises => rises), "20 samples in order");
        }
    }

    public static void AFailedOpenFaultsItsTask() =>
        Fails(ErrorCode.NotFound, () => Sensor.OpenAsync("replay:absent.csv").GetAwaiter().GetResult());

    public static void EventsReachEachHandlerAndOutliveOneThatThrows()
    {
        using (Sensor sensor = Sensor.Open("sim:", Patience))
        {
            var times = new ConcurrentQueue<double>();
            var kinds = new ConcurrentQueue<EventKind>();
            Equal(EventKind.Connected, sensor.NextEventAsync().Result.Kind);
            sensor.SampleReceived += (sender, sample) => { throw new FormatException(); };
            sensor.SampleReceived += (sender, sample) => times.Enqueue(sample.time);
            sensor.EventReceived += (sender, news) => kinds.Enqueue(news.Kind);
            Eventually(() => times.Count > 5, "samples");
            That(sensor.CallbackError is FormatException, "the handler's exception");
            That(sensor.Stats.Queued > 5, "an untouched queue");
            sensor.Pause();
            Eventually(() => kinds.Contains(EventKind.Paused), "the pause");
        }
    }

    public static void RecordsDescribeThemselves()
    {
        Sensor sensor = Sensor.Open("sim:?motion=level&noise=0", Patience);
        Sample sample = sensor.Poll();
        That(Library.Now - sample.arrival_time >= 0 && Library.Now - sample.arrival_time < 60, "a young sample");
        That(sample.ToString().Contains("quat = (0.9659") && !sample.ToString().Contains("NaN"), sample.ToString());
        That(sensor.Info.ToString().Contains("Model = LPMS-CU2"), sensor.Info.ToString());
        Equal("Sensor sim:: Streaming", sensor.ToString());
        sensor.Dispose();
        Equal("Sensor: Closed", sensor.ToString());
        That(Library.Doctor().StartsWith("lpms " + Library.Version, StringComparison.Ordinal), "a report");
    }

    public static void AQuarterTurnTakesEastToNorth()
    {
        var turn = new Quat(1, 0, 0, 1);
        float[,] matrix = turn.ToMatrix();
        Near(0, 1, 0, new Vec3(matrix[0, 0], matrix[1, 0], matrix[2, 0]));
        Near(0, 0, Math.PI / 2, turn.ToEuler());
    }
}
