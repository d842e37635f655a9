using System.Reflection;

[assembly: AssemblyCulture("fr")]
[assembly: AssemblyTitle("Bonjour")]
