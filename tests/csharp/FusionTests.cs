using System;
using System.Globalization;
using System.IO;
using System.Linq;
using Lpms;
using static Check;

internal static class FusionTests
{
    private static readonly Vec3d Turn = new Vec3d(0, 0, 0.5), Up = new Vec3d(0, 0, 9.81);

    private static Vec3d[] Rows(Vec3d row, int count = 101) => Enumerable.Repeat(row, count).ToArray();

    public static void FusesArraysByRateOrTime()
    {
        var options = new FilterOptions { Mode = FusionMode.Gyr };
        Near(0, 0, 0.5, (Vec3)Library.Fuse(Rows(Turn), Rows(Up), null, 100, options)[100].euler);
        double[] time = Enumerable.Range(0, 101).Select(index => index / 50.0).ToArray();
        Near(0, 0, 1, (Vec3)Library.Fuse(Rows(Turn), Rows(Up), null, time, options)[100].euler);
        time[100] = 1e9;
        That(Library.FusionWarning(Library.Fuse(Rows(Turn), Rows(Up), null, time)[100]).Contains("leaps"), "warning");
        Equal(0, Library.Fuse(Rows(Turn, 0), Rows(Up, 0), null, new double[0]).Length);
        Fails(ErrorCode.InvalidArgument, () => Library.Fuse(Rows(Turn), Rows(Up, 3), null, 100));
        Fails(ErrorCode.InvalidArgument, () => Library.Fuse(Rows(Turn), Rows(Up), Rows(Up, 3), 100));
        Fails(ErrorCode.InvalidArgument, () => Library.Fuse(Rows(Turn), Rows(Up), null, new double[3]));
    }

    public static void FilterUpdatesWithoutGarbageAndTakesAnOffset()
    {
        using (var filter = new Filter())
        {
            Estimate estimate = filter.Update(0, Turn, Up);
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int index = 1; index <= 100; index++)
            {
                estimate = filter.Update(index / 100.0, Turn, Up);
            }
            Equal(before, GC.GetAllocatedBytesForCurrentThread());
            That(!estimate.at_rest, "motion");
            filter.SetOffset(Offset.Heading);
            Near(0, 0, 0.005, (Vec3)filter.Update(1.01, Turn, Up).euler);
            filter.ClearOffset();
            Near(0, 0, 0.51, (Vec3)filter.Update(1.02, Turn, Up).euler);
        }
    }

    public static void EveryFilterOptionArrivesInAnyCulture()
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        var options = new FilterOptions
        {
            Mode = FusionMode.GyrAcc,
            MagCorrection = MagCorrection.Weak,
            LinAccCompensation = LinAccCompensation.Ultra,
            CentripetalCompensation = false,
            GyrThreshold = 0.75,
            GyrAutocalibration = true,
            GyrLimit = 8.5,
            LowPass = 0.5,
        };
        Near(0, 0, 0, (Vec3)Library.Fuse(Rows(Turn), Rows(Up), null, 100, options)[100].euler);
        CultureInfo.CurrentCulture = culture;
        Fails(ErrorCode.InvalidArgument, () => new Filter(new FilterOptions { LowPass = 2 }));
    }

    public static void FusesASensorAndAFile()
    {
        using (Sensor sensor = Sensor.Open("sim:?motion=still", Patience))
        {
            sensor.SetFusion();
            Eventually(() => sensor.TryGetEstimate(out Estimate estimate) && estimate.at_rest, "rest");
            sensor.ClearFusion();
            Fails(ErrorCode.Unsupported, () => sensor.TryGetEstimate(out Estimate none));
        }
        string target = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.csv");
        Equal(40L, Library.FuseFile(Walk, target, offline: true));
        Equal(40L, Library.FuseFile(Walk, target, overwrite: true));
        File.Delete(target);
    }

    public static void AJointLevelsItsSensors()
    {
        Vec3d still = new Vec3d(0, 0, 0), upright = new Vec3d(9.81, 0, 0);
        JointEstimate last = Joint.Fuse(Rows(still), Rows(Up), Rows(still), Rows(upright), 100)[100];
        That(Math.Abs(last.quat.y + 0.707) < 0.01 && last.uncertainty > 1, "a quarter turn, and no heading");
        using (var joint = new Joint())
        {
            That(Math.Abs(joint.Update(0, still, Up, still, upright).quat.y + 0.707) < 0.01, "the same");
        }
    }

    public static void CapturesAKnee()
    {
        using (var mocap = new Mocap("tests/fixtures/knee.mcap"))
        {
            double[,] poses = mocap.Read(1000);
            int knee = Mocap.Column("left_knee_flexion");
            double most = Enumerable.Range(0, poses.GetLength(0)).Max(row => poses[row, knee]);
            That(most > 0.8 && most < 1 && mocap.Report.Contains("good"), "a knee that bends by about 50°");
            Fails(ErrorCode.InvalidArgument, () => mocap.Save("knee.fbx"));
        }
        using (SensorGroup group = SensorGroup.Open(new[] { "sim:body?segments=left_thigh,left_shank" }, Patience))
        using (var live = new Mocap(group, "height=1.8"))
        {
            Equal(2, group.Sensors.Count);
            Fails(ErrorCode.InvalidAddress, () => live.Publish("nonsense:"));
        }
    }

    public static void FitsGiveTheMatrixRowByRow()
    {
        Vec3d[] fields = Enumerable.Range(0, 270)
            .Select(i => new Vec3d(i % 3 * 40 - 40, i / 3 % 3 * 40 - 40, i / 9 % 3 * 40 - 40)).ToArray();
        Vec3d[] mag = fields.Select(f => new Vec3d(f.x - 0.1 * f.y + 5, f.y + 6, f.z + 7)).ToArray();
        Fit fit = Library.FitMagCoils(mag, fields);
        Near(1, 0.1, 0, new Vec3((float)fit.Matrix[0, 0], (float)fit.Matrix[0, 1], (float)fit.Matrix[1, 0]));
        Equal(6.0, Math.Round(fit.Offset[1], 3));
        Fails(ErrorCode.InvalidArgument, () => Library.FitMagCoils(mag, Rows(Up)));
        Fails(ErrorCode.BadMeasurement, () => Library.FitAccelerometer(Rows(Up, 500), 100));
        Vec3d[] fiveFaces = { new Vec3d(9.8, 0, 0), new Vec3d(-9.8, 0, 0), new Vec3d(0, 9.8, 0), new Vec3d(0, -9.8, 0), new Vec3d(0, 0, 9.8) };
        Equal("gain_z", Library.FitAccelerometer(fiveFaces.SelectMany(face => Enumerable.Repeat(face, 200)).ToArray(), 100).Undetermined[0]);
    }

    public static void GuidesAppliesAndCancelsACalibration()
    {
        using (Sensor sensor = Sensor.Open("sim:?motion=still", Patience))
        {
            using (Calibration calibration = sensor.Calibrate(Procedure.GyroBias))
            {
                That(calibration.Wait(Patience).Points > 0, "a fit of some points");
                Equal(1.0, calibration.Status.Fraction);
                That(calibration.GetPoints().Length > 0, "points to display");
                calibration.Apply();
            }
            using (Calibration calibration = sensor.Calibrate(Procedure.Magnetometer))
            {
                Equal(null, calibration.Wait(TimeSpan.Zero));
                calibration.Cancel();
                Fails(ErrorCode.Cancelled, () => calibration.Wait());
            }
        }
        Equal("mag_min_max", Procedure.MagMinMax.Name());
    }
}
