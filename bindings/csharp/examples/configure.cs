// configure [ADDRESS]: lists the sensor's settings, then changes two of them in one call.
using System;
using System.Collections.Generic;
using System.Linq;
using Lpms;

internal static class ConfigureExample
{
    private static int Main(string[] args)
    {
        try
        {
            using (Sensor sensor = Sensor.Open(args.Length > 0 ? args[0] : "sim:"))
            {
                IReadOnlyDictionary<string, object> values = sensor.GetMany();
                foreach (Setting setting in sensor.ListSettings())
                {
                    if (values.TryGetValue(setting.Name, out object value))
                    {
                        object shown = value is Array many ? string.Join(", ", many.Cast<object>()) : value;
                        Console.WriteLine($"{setting.Name,-26}{shown} {setting.Unit}".TrimEnd());
                    }
                }
                sensor.SetMany(new Changes { { Settings.Rate, 50 }, { Settings.AccRange, 8 } });
                Console.WriteLine($"now {sensor.Get(Settings.Rate)} Hz and {sensor.Get(Settings.AccRange)} g");
            }
            return 0;
        }
        catch (LpmsException error)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }
}
