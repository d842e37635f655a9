using System;
using System.Linq;
using System.Reflection;
using System.Runtime.Loader;
using System.Threading;

// Loads every plug-in named at once, each on its own thread, and prints their answers in order.
static class PluginHost
{
    static void Main(string[] paths)
    {
        var answers = new string[paths.Length];
        var start = new Barrier(paths.Length);
        Thread[] threads = paths.Select((path, index) => new Thread(() =>
        {
            start.SignalAndWait();
            answers[index] = Ask(path);
        })).ToArray();
        foreach (Thread thread in threads)
            thread.Start();
        foreach (Thread thread in threads)
            thread.Join();
        foreach (string answer in answers)
            Console.WriteLine(answer);
    }

    static string Ask(string path)
    {
        try
        {
            Assembly plugin = new PluginContext(path).LoadFromAssemblyPath(path);
            return (string)plugin.GetType("Plugin").GetMethod("Describe").Invoke(null, null);
        }
        catch (InvalidOperationException error)
        {
            return "error: " + error.Message.Replace(Environment.NewLine, " ");
        }
    }
}

sealed class PluginContext : AssemblyLoadContext
{
    readonly AssemblyDependencyResolver resolver;

    public PluginContext(string path)
    {
        resolver = new AssemblyDependencyResolver(path);
    }

    protected override Assembly Load(AssemblyName name)
    {
        string path = resolver.ResolveAssemblyToPath(name);
        return path == null ? null : LoadFromAssemblyPath(path);
    }

    protected override IntPtr LoadUnmanagedDll(string name)
    {
        string path = resolver.ResolveUnmanagedDllToPath(name);
        return path == null ? IntPtr.Zero : LoadUnmanagedDllFromPath(path);
    }
}
