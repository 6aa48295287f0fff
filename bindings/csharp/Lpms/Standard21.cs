// What needs types that .NET Standard 2.0 lacks.
#if NETSTANDARD2_1_OR_GREATER || NETCOREAPP || UNITY_2021_2_OR_NEWER
using System;
using System.Collections.Generic;
using System.Numerics;
using System.Threading;

namespace Lpms
{
    public sealed unsafe partial class Sensor
    {
        /// <summary>Like <see cref="Read(Sample[], TimeSpan?)"/>, into any memory.</summary>
        public int Read(Span<Sample> samples, TimeSpan? timeout = null)
        {
            fixed (Sample* first = samples)
            {
                return Read(first, samples.Length, timeout);
            }
        }
    }

    public sealed unsafe partial class Subscription
    {
        /// <summary>Like <see cref="Read(Sample[], TimeSpan?)"/>, into any memory.</summary>
        public int Read(Span<Sample> samples, TimeSpan? timeout = null)
        {
            fixed (Sample* first = samples)
            {
                return Read(first, samples.Length, timeout);
            }
        }
    }

    public sealed partial class SampleStream : IAsyncEnumerable<Sample>
    {
        async IAsyncEnumerator<Sample> IAsyncEnumerable<Sample>.GetAsyncEnumerator(CancellationToken other)
        {
            using (var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, other))
            {
                var stream = new SampleStream(read, either.Token);
                while (await stream.MoveNextAsync().ConfigureAwait(false))
                {
                    yield return stream.Current;
                }
            }
        }
    }

    public partial struct Vec3
    {
        /// <summary>The same vector.</summary>
        public static implicit operator Vector3(Vec3 v) => new Vector3(v.x, v.y, v.z);

        /// <summary>The same vector.</summary>
        public static implicit operator Vec3(Vector3 v) => new Vec3(v.X, v.Y, v.Z);
    }

    public partial struct Quat
    {
        /// <summary>The same rotation, so that <c>Vector3.Transform(sample.acc, sample.quat)</c> is in the world frame.</summary>
        public static implicit operator Quaternion(Quat q) => new Quaternion(q.x, q.y, q.z, q.w);

        /// <summary>The same rotation.</summary>
        public static implicit operator Quat(Quaternion q) => new Quat(q.W, q.X, q.Y, q.Z);
    }
}
#endif
