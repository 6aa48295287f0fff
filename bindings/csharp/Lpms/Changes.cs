using System.Collections;
using System.Collections.Generic;

namespace Lpms
{
    /// <summary>
    /// New values for <see cref="Sensor.SetMany"/>, which checks them:
    /// <c>new Changes { { Settings.Rate, 50 }, { "acc_range", 8 } }</c>.
    /// </summary>
    public sealed class Changes : IEnumerable<KeyValuePair<string, object>>
    {
        private readonly List<KeyValuePair<string, object>> changes = new List<KeyValuePair<string, object>>();

        /// <summary>Appends a change by key.</summary>
        public void Add<T>(WritableKey<T> key, T value) => Add(key?.Name, value);

        /// <summary>Appends a change by name, as <see cref="Sensor.Set(string, object)"/> takes it.</summary>
        public void Add(string name, object value) => changes.Add(new KeyValuePair<string, object>(name, value));

        /// <summary>The names and values, in the order they were added.</summary>
        public IEnumerator<KeyValuePair<string, object>> GetEnumerator() => changes.GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
