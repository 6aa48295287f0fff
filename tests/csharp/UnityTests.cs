using System;
using System.Numerics;
using Lpms;
using static Check;

internal static class UnityTests
{
    private static readonly Vec3 Right = new Vec3(1, 0, 0), Up = new Vec3(0, 1, 0), Forward = new Vec3(0, 0, 1);
    private static readonly float Half = (float)Math.Sqrt(0.5);

    public static void EastIsRightNorthIsForwardAndUpIsUp()
    {
        Near(1, 0, 0, UnityFrame.Vector(new Vec3(1, 0, 0)));
        Near(0, 0, 1, UnityFrame.Vector(new Vec3(0, 1, 0)));
        Near(0, 1, 0, UnityFrame.Vector(new Vec3(0, 0, 1)));
    }

    public static void RollTurnsNorthUpwards() =>
        Near(0, 1, 0, Turn(UnityFrame.Rotation(new Quat(Half, Half, 0, 0)), Forward));

    public static void PitchTurnsEastDownwards() =>
        Near(0, -1, 0, Turn(UnityFrame.Rotation(new Quat(Half, 0, Half, 0)), Right));

    public static void YawTurnsEastToNorth() =>
        Near(0, 0, 1, Turn(UnityFrame.Rotation(new Quat(Half, 0, 0, Half)), Right));

    public static void RatesOfTurnFollowTheLeftHand() =>
        Near(-1, -3, -2, UnityFrame.AngularVelocity(new Vec3(1, 2, 3)));

    public static void ATiltedSensorsGravityAndFieldPointUpAndNorth()
    {
        using (Sensor sensor = Sensor.Open("sim:?motion=still&noise=0", Patience))
        {
            Sample sample = sensor.Poll();
            Quat rotation = UnityFrame.Rotation(sample.quat);
            Near(0, 9.80665, 0, Turn(rotation, UnityFrame.Vector(sample.acc)));
            Near(0, -40, 20, Turn(rotation, UnityFrame.Vector(sample.mag)));
        }
    }

    public static void ExampleTurnsItsObjectAndClosesWhenDisabled()
    {
        var box = new TurningBox { address = "sim:?motion=level&noise=0" };
        box.SendMessage("Start");
        LpmsOrientation example = box.Orientation;
        RunFramesUntil(example, () => !example.enabled || example.transform.localRotation.w != 1);
        UnityEngine.Quaternion shown = example.transform.localRotation;
        var rotation = new Quat(shown.w, shown.x, shown.y, shown.z);
        // The sensor lies flat, with its x 30 degrees from east towards north.
        Near(Math.Sqrt(0.75), 0, 0.5, Turn(rotation, Right));
        Near(0, 1, 0, Turn(rotation, Up));
        example.enabled = false;
        Eventually(() => !SensorTests.LibraryHasThreads(), "a closed sensor");
    }

    public static void ExampleReportsAFailureAndStops()
    {
        foreach (string address in new[] { "nonsense:", "replay:nonsense.csv" })
        {
            UnityEngine.Debug.LogError("");
            var example = new LpmsOrientation { address = address, enabled = true };
            RunFramesUntil(example, () => !example.enabled);
            That(UnityEngine.Debug.LastError.ToString().Contains("nonsense"), "the cause");
        }
    }

    private static void RunFramesUntil(LpmsOrientation example, Func<bool> done) => Eventually(() =>
    {
        if (example.enabled)
        {
            example.SendMessage("Update");
        }
        return done();
    }, "the example to react");

    /// <summary>The product q v q*, which is what Unity's Quaternion * Vector3 computes.</summary>
    private static Vec3 Turn(Quat q, Vec3 v)
    {
        Vector3 turned = Vector3.Transform(new Vector3(v.x, v.y, v.z), new Quaternion(q.x, q.y, q.z, q.w));
        return new Vec3(turned.X, turned.Y, turned.Z);
    }
}
