using System;
using System.Linq;
using System.Reflection;
using System.Threading;
using Lpms;

/// <summary>Assertions, and a runner for every public static method of the classes named *Tests.</summary>
internal static class Check
{
    internal const string Walk = "tests/fixtures/walk.csv";
    internal const string Replay = "replay:" + Walk + "?speed=0";

    /// <summary>Ends a deadlock; no test comes near it.</summary>
    internal static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>An argument names the one class to run.</summary>
    private static int Main(string[] only)
    {
        int failed = 0;
        foreach (MethodInfo test in typeof(Check).Assembly.GetTypes()
            .Where(type => type.Name.EndsWith(only.FirstOrDefault() ?? "Tests", StringComparison.Ordinal))
            .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static)))
        {
            try
            {
                test.Invoke(null, null);
                Console.WriteLine($"ok    {test.Name}");
            }
            catch (TargetInvocationException error)
            {
                Console.WriteLine($"FAIL  {test.Name}: {error.InnerException}");
                failed++;
            }
        }
        return failed;
    }

    internal static void That(bool condition, string expectation)
    {
        if (!condition)
        {
            throw new InvalidOperationException($"expected {expectation}");
        }
    }

    internal static void Equal<T>(T expected, T actual) => That(Equals(expected, actual), $"{expected}, not {actual}");

    internal static void Near(double x, double y, double z, Vec3 actual) => That(
        Math.Abs(x - actual.x) + Math.Abs(y - actual.y) + Math.Abs(z - actual.z) < 1e-3,
        $"({x}, {y}, {z}), not {actual}");

    internal static void Eventually(Func<bool> condition, string expectation) =>
        That(SpinWait.SpinUntil(condition, Patience), expectation);

    internal static LpmsException Fails(ErrorCode code, Action call)
    {
        try
        {
            call();
        }
        catch (LpmsException error)
        {
            Equal(code, error.Code);
            return error;
        }
        throw new InvalidOperationException($"expected {code}, not success");
    }
}
