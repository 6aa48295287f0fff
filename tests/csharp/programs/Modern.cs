using System;
using System.Collections.Generic;
using System.Numerics;
using System.Threading;
using System.Threading.Tasks;
using Lpms;
using static Check;

/// <summary>What only a recent compiler and .NET Standard 2.1 can use.</summary>
internal static class ModernTests
{
    public static void ReadsIntoASpanAndTurnsVectors()
    {
        using Sensor sensor = Sensor.Open("sim:?motion=still&noise=0", Patience);
        using Subscription subscription = sensor.Subscribe();
        Span<Sample> samples = stackalloc Sample[4];
        Equal((2, 2), (sensor.Read(samples[..2]), subscription.Read(samples[2..])));
        Near(0, 0, 9.80665, Vector3.Transform(samples[3].acc, samples[3].quat));
        Equal(samples[0].quat, (Quat)(Quaternion)samples[0].quat);
    }

    public static void AwaitsEachSample() => AwaitEach().GetAwaiter().GetResult();

    private static async Task AwaitEach()
    {
        using Sensor replay = await Sensor.OpenAsync(Replay), live = await Sensor.OpenAsync("sim:");
        int count = 0;
        await foreach (Sample sample in replay.ReadAllAsync())
        {
            count++;
        }
        Equal(40, count);

        using var source = new CancellationTokenSource();
        IAsyncEnumerable<Sample> samples = live.ReadAllAsync();
        try
        {
            await foreach (Sample sample in samples.WithCancellation(source.Token))
            {
                count++;
                source.Cancel();
            }
        }
        catch (OperationCanceledException)
        {
            count++;
        }
        Equal(42, count);
    }
}
