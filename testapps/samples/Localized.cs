using System;
using System.Globalization;
using System.Reflection;

// Prints the greeting of each culture named, from that culture's satellite assembly.
static class Localized
{
    static void Main(string[] cultures)
    {
        foreach (string culture in cultures)
        {
            Assembly satellite = typeof(Localized).Assembly.GetSatelliteAssembly(new CultureInfo(culture));
            Console.WriteLine(satellite.GetCustomAttribute<AssemblyTitleAttribute>().Title);
        }
    }
}
