using System;
using System.Collections;
using System.Diagnostics;
using System.Linq;
using System.Runtime;
using System.Runtime.CompilerServices;
using System.Threading;

// Reports on the process that it runs in, or ends it in one of several ways.
static class Inspect
{
    static int Main(string[] args)
    {
        string[] operands = args.Skip(1).ToArray();
        switch (args.FirstOrDefault())
        {
            case "args":
                foreach (string argument in operands)
                    Console.WriteLine($"[{Escape(argument)}]");
                return 0;
            case "argv0":
                Console.WriteLine(Environment.GetCommandLineArgs()[0]);
                return 0;
            case "properties":
                foreach (string name in operands)
                    Console.WriteLine($"{name}={AppContext.GetData(name)}");
                return 0;
            case "env":
                var variables = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>();
                foreach (string line in variables.Select(Assignment).OrderBy(line => line, StringComparer.Ordinal))
                    Console.WriteLine(line);
                return 0;
            case "gc":
                Console.WriteLine(GCSettings.IsServerGC ? "server" : "workstation");
                Console.WriteLine(GCSettings.LatencyMode == GCLatencyMode.Batch ? "blocking" : "concurrent");
                return 0;
            case "cat":
                Console.Write(Console.In.ReadToEnd());
                return 0;
            case "spawn":
                return Spawn(operands[0], operands.Skip(1).ToArray());
            case "catch-null":
                CatchNull();
                return 0;
            case "catch-null-on-thread":
                new Thread(CatchNull).Start();
                return 0;
            case "overflow":
                return Recurse(0);
            case "overflow-on-thread":
                new Thread(() => Recurse(0)).Start();
                return 0;
            case "throw":
                throw new InvalidOperationException("nobody catches this");
            case "return":
                return int.Parse(operands[0]);
            case "exit":
                Environment.Exit(int.Parse(operands[0]));
                return 0;
            case "latch":
                AppDomain.CurrentDomain.ProcessExit += delegate { Environment.ExitCode = int.Parse(operands[0]); };
                return 1;
            case "outlive-main":
                new Thread(OutliveMain).Start();
                Console.WriteLine("main returns");
                return 0;
            case "wait":
                AppDomain.CurrentDomain.ProcessExit += delegate { Console.WriteLine("exit handler ran"); };
                Console.WriteLine("waiting");
                Thread.Sleep(TimeSpan.FromMinutes(1));
                return 1;
            default:
                Console.Error.WriteLine($"Inspect has no command '{args.FirstOrDefault()}'");
                return 2;
        }
    }

    static string Assignment(DictionaryEntry variable) => $"{variable.Key}={variable.Value}";

    // Keeps the output independent of the console's encoding.
    static string Escape(string text) =>
        string.Concat(text.Select(c => c < ' ' || c > '~' ? "\\u" + ((int)c).ToString("x4") : c.ToString()));

    static int Spawn(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program);
        foreach (string argument in arguments)
            start.ArgumentList.Add(argument);
        using (Process child = Process.Start(start))
        {
            child.WaitForExit();
            return child.ExitCode;
        }
    }

    // The runtime learns of the dereference from the CPU, through its SIGSEGV handler.
    static void CatchNull()
    {
        try
        {
            Console.WriteLine(Nothing().Length);
        }
        catch (NullReferenceException)
        {
            Console.WriteLine("caught");
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    static int[] Nothing() => null;

    static int Recurse(int depth)
    {
        // Large frames keep the runtime's report, a line per frame, quick to produce.
        unsafe
        {
            int* ballast = stackalloc int[1024];
            ballast[0] = depth;
            return Recurse(depth + 1) + ballast[0];
        }
    }

    static void OutliveMain()
    {
        Thread.Sleep(200);
        Console.WriteLine("thread ends");
        Environment.ExitCode = 5;
    }
}
