using System;
using System.Threading;

namespace Lpms
{
    public sealed partial class Sensor
    {
        private readonly Publisher<Sample> sampleEvent;
        private readonly Publisher<SensorEvent> sensorEvent;

        /// <summary>
        /// Raised for every sample, on a thread of its own. It has a <see cref="Subscription"/>, and so takes
        /// nothing from other readers. A handler that throws is removed; see <see cref="CallbackError"/>.
        /// </summary>
        public event EventHandler<Sample> SampleReceived
        {
            add => sampleEvent.Add(value);
            remove => sampleEvent.Remove(value);
        }

        /// <summary>
        /// Like <see cref="SampleReceived"/>, for each event that <see cref="NextEvent"/> would give, such as a
        /// lost connection. It takes them from that call.
        /// </summary>
        public event EventHandler<SensorEvent> EventReceived
        {
            add => sensorEvent.Add(value);
            remove => sensorEvent.Remove(value);
        }

        private Action PublishSamples(Func<bool> isWanted, Action<Sample> publish)
        {
            Subscription subscription = Subscribe();
            return () =>
            {
                using (subscription)
                {
                    for (var next = new Sample[1]; isWanted();)
                    {
                        if (subscription.Read(next, Waiting.Slice) == 1)
                        {
                            publish(next[0]);
                        }
                    }
                }
            };
        }

        private Action PublishEvents(Func<bool> isWanted, Action<SensorEvent> publish) => () =>
        {
            while (isWanted())
            {
                SensorEvent next = NextEvent(Waiting.Slice);
                if (next != null)
                {
                    publish(next);
                }
            }
        };
    }

    /// <summary>An event whose thread runs for as long as it has handlers.</summary>
    internal sealed class Publisher<T>
    {
        private readonly object sender, gate = new object();
        private readonly Func<Func<bool>, Action<T>, Action> prepare;
        private EventHandler<T> handlers;
        private bool isRunning;
        private volatile Exception error;

        /// <summary><paramref name="prepare"/> gives the thread's loop.</summary>
        internal Publisher(object sender, Func<Func<bool>, Action<T>, Action> prepare)
        {
            this.sender = sender;
            this.prepare = prepare;
        }

        internal Exception Error => error;

        internal void Add(EventHandler<T> handler)
        {
            lock (gate)
            {
                if (!isRunning)
                {
                    Action loop = prepare(IsWanted, Publish);
                    new Thread(() => Run(loop)) { IsBackground = true, Name = "lpms event" }.Start();
                    isRunning = true;
                }
                handlers += handler;
            }
        }

        internal void Remove(EventHandler<T> handler)
        {
            lock (gate)
            {
                handlers -= handler;
            }
        }

        private static void Run(Action loop)
        {
            try
            {
                loop();
            }
            catch (LpmsException)
            {
                // The sensor has ended, and its own event of that kind says why.
            }
        }

        private bool IsWanted()
        {
            lock (gate)
            {
                return isRunning = handlers != null;
            }
        }

        private void Publish(T item)
        {
            foreach (EventHandler<T> handler in Volatile.Read(ref handlers)?.GetInvocationList() ?? new Delegate[0])
            {
                try
                {
                    handler(sender, item);
                }
                catch (Exception thrown)
                {
                    Remove(handler);
                    error = thrown;
                }
            }
        }
    }
}
