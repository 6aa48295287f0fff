using System;
using System.Collections.Concurrent;
using System.IO;
using System.Linq;
using System.Runtime.InteropServices;
using Lpms;
using static Check;

internal static class LibraryTests
{
    // Generation 3, count 1000, 25 degrees Celsius.
    private static readonly byte[] Frame = Convert.FromBase64String("OgEACQAIAOgDAAAAAMhBBgINCg==");

    public static void SampleIsBlittableWithTheLibrarysNamesAndOffsets()
    {
        GCHandle.Alloc(new Sample[1], GCHandleType.Pinned).Free();
        Equal(208, Marshal.SizeOf<Sample>());
        Equal(typeof(Sample).GetFields().Length, Library.Columns.Count);
        foreach (Column column in Library.Columns)
        {
            Equal((long)column.Offset, Marshal.OffsetOf<Sample>(column.Name).ToInt64());
        }
    }

    public static void LoadsARecordingInSiUnits()
    {
        Sample[] samples = Library.Load(Walk);
        Equal(40, samples.Length);
        Near(0.145747 * 9.80665, 0.108144 * 9.80665, 1.097901 * 9.80665, samples[0].acc);
        Near(Math.PI / 18, 0, Math.PI / 6, samples[0].euler);
        Equal(24.5f, samples[0].temperature);
    }

    public static void PathsAndMessagesAreUtf8()
    {
        string path = Path.Combine(AppDomain.CurrentDomain.BaseDirectory, "歩行 é😀.csv");
        That(Fails(ErrorCode.NotFound, () => Library.Load(path)).Message.Contains("歩行 é😀"), "the name");
        File.Copy(Walk, path);
        Equal(40, Library.Load(path).Length);
    }

    public static void DecodesAndCountsDamage()
    {
        byte[] capture = Frame.Concat(Frame).ToArray();
        capture[Frame.Length + 12] ^= 1;
        Sample sample = Library.Decode(capture, 3, 65536, out long badFrames).Single();
        Equal((25f, Fields.Temperature, 1L), (sample.temperature, sample.fields, badFrames));
        That(float.IsNaN(sample.quat.w), "NaN for an absent output");
    }

    public static void ControlsAndDescribesASensorOnCan()
    {
        using (Sensor sensor = Sensor.Open("sim:lpms-cu2?link=can", Patience))
        {
            sensor.Set(Settings.CanMode, CanMode.Canopen);
            That(sensor.Dbc().Contains("BO_ 385 "), "the first CANopen frame");
            Equal(Library.Dbc("mode=canopen&generation=2"), sensor.Dbc());
        }
    }

    public static void BadArgumentsCarryTheLibrarysCode()
    {
        Fails(ErrorCode.InvalidArgument, () => Library.Load(null));
        Fails(ErrorCode.InvalidArgument, () => Library.Load(Walk + "\0.bak"));
        Fails(ErrorCode.InvalidArgument, () => Library.Decode(null, 3, 65536));
        Fails(ErrorCode.InvalidArgument, () => Library.SetLogCallback(0, (level, message) => { }));
    }

    public static void NamesAreThoseOfEveryLanguage()
    {
        Equal("not_found paused gyr_failed model possible", string.Join(
            " ", ErrorCode.NotFound.Name(), State.Paused.Name(), Status.GyrFailed.Name(), Basis.Model.Name(),
            Likelihood.Possible.Name()));
        That(ErrorCode.Busy.Description().Contains("port"), "a description");
        Equal(2u, Library.SimModels.Single(model => model.Name == "lpms-b2").Generation);
    }

    public static void LogSurvivesACallbackThatThrows()
    {
        var levels = new ConcurrentQueue<LogLevel>();
        Library.SetLogCallback(LogLevel.Debug, (level, message) =>
        {
            levels.Enqueue(level);
            throw new InvalidOperationException(message);
        });
        GC.Collect();
        Sensor.Open("sim:", Patience).Dispose();
        Library.SetLogCallback(LogLevel.Debug, null);
        That(levels.Contains(LogLevel.Debug), "a message on connecting");
        int seen = levels.Count;
        Sensor.Open("sim:", Patience).Dispose();
        Equal(seen, levels.Count);
    }
}
