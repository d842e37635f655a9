using System;
using System.Runtime.InteropServices;

// Needs an assembly and a native library that only its own deps.json lists.
public static class Plugin
{
    [DllImport("whichrid")]
    static extern IntPtr which_rid();

    public static string Describe() => Phrases.PluginOn(Marshal.PtrToStringAnsi(which_rid()));
}
