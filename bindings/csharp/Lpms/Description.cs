using System;
using System.Collections;
using System.Globalization;
using System.Linq;
using System.Reflection;

namespace Lpms
{
    /// <summary>The text of a record, such as "Stats { Received = 12, Lost = 0 }", in any culture.</summary>
    internal static class Description
    {
        internal static string Of(object record)
        {
            const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance;
            Type type = record.GetType();
            var members = type.GetFields(Public).Select(field => new { field.Name, Value = field.GetValue(record) })
                .Concat(type.GetProperties(Public).Select(property => new { property.Name, Value = property.GetValue(record) }));
            var present = members.Where(member => !IsAbsent(member.Value));
            return $"{type.Name} {{ {string.Join(", ", present.Select(member => $"{member.Name} = {Show(member.Value)}"))} }}";
        }

        private static bool IsAbsent(object value) =>
            value == null || value.Equals(float.NaN) || value.Equals(double.NaN)
            || (value is Vec3 vector && float.IsNaN(vector.x)) || (value is Quat quat && float.IsNaN(quat.w));

        private static string Show(object value) => value is IEnumerable items && !(value is string)
            ? $"[{string.Join(", ", items.Cast<object>().Select(Show))}]"
            : (value as Exception)?.Message ?? Convert.ToString(value, CultureInfo.InvariantCulture);
    }
}
