// Uses one file of each kind that publishing has to place. Its commands:
//
//   properties NAME...   prints runtime properties
//   relaunch ARGS...     starts itself again by its process path
//   catch-null           catches a null dereference
//   exit CODE            ends with that code
//
// Given anything else, it reports on its files.
using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Resources;
using System.Runtime.InteropServices;

switch (args)
{
    case ["properties", .. var names]:
        foreach (var name in names)
            Console.WriteLine($"{name}={AppContext.GetData(name)}");
        return 0;
    case ["relaunch", .. var rest]:
        var child = Process.Start(Environment.ProcessPath, rest);
        child.WaitForExit();
        return child.ExitCode;
    case ["catch-null"]:
        try { return Type.GetType("Absent").Name.Length; }
        catch (NullReferenceException) { Console.WriteLine("caught"); }
        return 0;
    case ["exit", var code]:
        return int.Parse(code);
}

var assembly = Assembly.GetEntryAssembly();
var text = new ResourceManager("Parcel.Text", assembly);
var label = new FileInfo(Path.Join(AppContext.BaseDirectory, "label.txt"));

Console.WriteLine($"Hello from .NET {Environment.Version}");
Console.WriteLine($"Native library: {Marshal.PtrToStringUTF8(which_rid())}");
Console.WriteLine($"Satellite: {text.GetString("Welcome", CultureInfo.GetCultureInfo("de"))}");
Console.WriteLine($"Content: {(label.Exists ? File.ReadLines(label.FullName).First() : "missing")}");
Console.WriteLine($"Assembly: {(assembly.Location == "" ? "in the bundle" : "on disk")}");
Console.WriteLine($"Arguments: {string.Join(' ', args)}");
return 0;

[DllImport("whichrid")]
static extern nint which_rid();
