using System;
using System.Runtime.InteropServices;

// The demo: says which build of a native library the host chose.
static class MyApp
{
    [DllImport("whichrid")]
    static extern IntPtr which_rid();

    static void Main(string[] args)
    {
        Console.WriteLine($"Hello from .NET {Environment.Version}");
        Console.WriteLine($"Native library: {Marshal.PtrToStringAnsi(which_rid())}");
        if (args.Length > 0)
            Console.WriteLine($"Arguments: {string.Join(" ", args)}");
    }
}
