using System.Reflection;

[assembly: AssemblyCulture("de")]
[assembly: AssemblyTitle("Guten Tag")]
