using System.Collections.Generic;

namespace Lpms
{
    public sealed unsafe partial class Sensor
    {
        /// <summary>Describes the settings that this sensor has, with what it allows. Sends nothing.</summary>
        public IReadOnlyList<Setting> ListSettings()
        {
            Native.Check(Native.lpms_sensor_settings(handle, out SettingListHandle list));
            using (list)
            {
                return Library.Copy(list);
            }
        }

        /// <summary>Reads one setting. The brief pause shows in the next <see cref="Sample.lost"/>.</summary>
        public T Get<T>(Key<T> key) => Values.As<T>(Get(key?.Name));

        /// <summary>
        /// Reads one setting by name, as a bool, a double, a string, a string[], a double[3] or a
        /// double[row, column].
        /// </summary>
        public object Get(string name)
        {
            lpms_value value;
            Native.Check(Native.lpms_sensor_get(handle, Utf8.Encode(name, nameof(name)), &value));
            return Values.From(&value);
        }

        /// <summary>Reads several settings in one pause; with no names, all that the sensor answers for.</summary>
        public IReadOnlyDictionary<string, object> GetMany(params string[] names)
        {
            Native.Require(names != null, "`names` must not be null");
            byte[] joined = Utf8.Encode(string.Join(",", names), nameof(names));
            Native.Check(Native.lpms_sensor_get_many(handle, joined, out ValueListHandle list));
            using (list)
            {
                uint count;
                Native.Check(Native.lpms_value_list_count(list, &count));
                var values = new Dictionary<string, object>();
                for (uint index = 0; index < count; index++)
                {
                    lpms_value value;
                    Native.Check(Native.lpms_value_list_get(list, index, &value));
                    values[Utf8.Decode(value.name)] = Values.From(&value);
                }
                return values;
            }
        }

        /// <summary>
        /// Checks and changes one setting, and waits until it has been read back. The change lasts
        /// until the power is cut, unless <see cref="Save"/> follows.
        /// </summary>
        public Effect Set<T>(WritableKey<T> key, T value) => Set(key?.Name, value);

        /// <summary>
        /// Changes one setting by name. The value is what <see cref="Get(string)"/> gives, in any
        /// numeric type or collection, or an enum, or text that spells it out, such as "acc,quat".
        /// </summary>
        public Effect Set(string name, object value) => SetMany(new Changes { { name, value } });

        /// <summary>
        /// Makes <see cref="Changes"/>, or those of a dictionary, in one pause, and gives the latest of
        /// their effects. They are checked together; if the sensor refuses one, the others are undone.
        /// </summary>
        public Effect SetMany(IEnumerable<KeyValuePair<string, object>> changes)
        {
            Native.Require(changes != null, "`changes` must not be null");
            Native.Check(Native.lpms_value_list_new(out ValueListHandle list));
            using (list)
            {
                foreach (KeyValuePair<string, object> change in changes)
                {
                    Values.Append(list, change.Key, change.Value);
                }
                int effect;
                Native.Check(Native.lpms_sensor_set_many(handle, list, &effect));
                return (Effect)effect;
            }
        }

        /// <summary>Writes the settings, offsets and calibration to flash, which takes a few seconds.</summary>
        public void Save() => Native.Check(Native.lpms_sensor_save(handle));
    }
}
